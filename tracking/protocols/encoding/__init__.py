"""Writes records as a device would send them, for the simulator and for tests.

No format has a way to say "unknown", so a missing value is written as zeros.
"""

from tracking.protocols.encoding.comma import encode_comma
from tracking.protocols.encoding.fixed_width import encode_batch, encode_fixed_width
from tracking.protocols.encoding.sms import encode_sms

__all__ = ["encode_batch", "encode_comma", "encode_fixed_width", "encode_sms"]
