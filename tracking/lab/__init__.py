"""The conformance lab, where a manufacturer tries test devices against the protocol."""
