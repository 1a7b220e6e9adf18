"""Reads one connection's comma frames, remembering the layout of its last report."""

from collections.abc import Callable

from tracking.protocols.checksums import ChecksumChecker
from tracking.protocols.comma.fields import body_of, with_plain_imei
from tracking.protocols.comma.layouts import Layout, infer_layout, settled_length, stated_layout
from tracking.protocols.comma.messages import message_kind, read_message
from tracking.protocols.comma.reports import read_report
from tracking.protocols.comma.shapes import SHAPE, signature_of
from tracking.protocols.errors import unreadable
from tracking.protocols.profiles import Profile
from tracking.protocols.records import Event, Kind, Record
from tracking.protocols.sms import read_sms
from tracking.protocols.values import find_imei, parameters

# Fields beyond these are vendor data. The bound keeps the work and the caches small.
MAX_FIELDS = 96


class CommaReader:
    def __init__(self, profile_of: Callable[[str | None], Profile]) -> None:
        self._profile_of = profile_of
        self._checksums = ChecksumChecker()
        # The shape and number of the leading fields that decided the last layout.
        self._shape = b""
        self._length = 0
        self._layout: Layout | None = None

    def read(self, frame: bytes) -> Record:
        body = body_of(frame)
        if layout := self._report_layout(body.translate(SHAPE)):
            fields = _split(body, self._length)
            profile = self._profile_of(fields[layout.places["imei"]])
            if not (profile.field_order or profile.separator):
                return self._complete(read_report(fields, layout, profile), frame, profile)
        else:
            profile = self._profile_of(find_imei(frame.decode("latin-1")))
        if profile.separator:
            body = body_of(frame, profile.separator)
        return self._complete(_read_afresh(frame, with_plain_imei(body), profile), frame, profile)

    def _report_layout(self, shape: bytes) -> Layout | None:
        """The layout of an ordinary report. A frame that begins with the same shape shares it."""
        if self._layout and shape.startswith(self._shape):
            return self._layout
        shapes = shape.split(b",", MAX_FIELDS)
        signature = signature_of(shapes)
        length = settled_length(signature)
        if not length:
            return None
        layout = infer_layout(signature[:length])
        if not (layout.is_report and layout.stamp and layout.places["lat"] > layout.stamp[0]):
            return None
        self._layout, self._length = layout, length
        self._shape = b",".join(shapes[:length]) + b","
        return layout

    def _complete(self, record: Record, frame: bytes, profile: Profile) -> Record:
        """Adds what lies beyond the layout: the checksum, and a changed setting."""
        if record.kind is Kind.POSITION:
            if record.event is Event.PARAMETER_CHANGED:
                record.parameters = parameters(body_of(frame).decode("latin-1")) or None
            verdict = self._checksums.check(frame, profile.checksum, is_report=True)
        elif record.kind is Kind.ERROR or profile.checksum == "none":
            verdict = None
        else:
            # A profile names its reports' algorithm; the other frames often have none.
            verdict = self._checksums.check(frame, "", is_report=False)
        record.checksum_ok = verdict
        return record


def _split(body: bytes, most: int) -> list[str]:
    fields = body.decode("latin-1").split(",", most)
    fields.append("")
    return fields


def _read_afresh(frame: bytes, body: bytes, profile: Profile) -> Record:
    fields = _split(body, MAX_FIELDS)
    signature = signature_of(body.translate(SHAPE).split(b",", MAX_FIELDS))
    if _follows(profile.field_order, signature):
        return read_report(fields, stated_layout(profile.field_order, signature), profile)
    if sms := read_sms(fields, signature, profile, has_dollar=b"$" in frame):
        return sms

    layout = infer_layout(signature)
    report = read_report(fields, layout, profile)
    if report.imei is None:
        return unreadable(frame, "The frame has no 15-digit IMEI.", panic=report.panic)
    if "status" in layout.places and ("lat" in layout.places or "emergency" in layout.places):
        return report
    # However little else is clear, the start and the end of an emergency must get through.
    if report.panic or report.event is Event.EMERGENCY_OFF:
        return report
    match message_kind(fields, signature, layout):
        case Kind.POSITION:
            return report
        case None if layout.is_report:
            return unreadable(frame, "The report has no readable position.")
        case None:
            return unreadable(frame, "The frame is not a login, report, health or alert message.")
        case kind:
            return read_message(kind, fields, signature, layout, profile)


def _follows(order: tuple[str, ...], signature: str) -> bool:
    """A profile's order is for its reports, not for its logins or emergency messages."""
    if not order or len(signature) < len(order) or signature[order.index("imei")] != "I":
        return False
    if "R" in signature and ("type" not in order or signature[order.index("type")] != "R"):
        return False
    return signature[order.index("lat")] in "dYx1" and signature[order.index("lon")] in "dXx1"
