"""Common Alerting Protocol 1.2 documents."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from zoneinfo import ZoneInfo

from lxml import etree

from ersslink.transport import printable

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
IST = ZoneInfo("Asia/Kolkata")
FIX_RADIUS_KM = 0.05
LONGEST_TEXT = 2000


class MessageType(StrEnum):
    ALERT = "Alert"
    UPDATE = "Update"
    CANCEL = "Cancel"


@dataclass(frozen=True)
class Notice:
    """What ERSS is told about an incident at one moment."""

    incident: str
    headline: str
    description: str
    place: str
    point: tuple[float, float] | None
    is_verified: bool
    is_over: bool = False
    note: str = ""
    parameters: Mapping[str, str] = field(default_factory=dict)


def cap_time(moment: datetime) -> str:
    """CAP allows neither Z nor fractions of a second."""
    return moment.astimezone(IST).isoformat(timespec="seconds")


def build_document(
    notice: Notice,
    message_type: MessageType,
    *,
    identifier: str,
    sender: str,
    sent: datetime,
    references: Sequence[str],
    is_exercise: bool,
) -> str:
    alert = etree.Element(f"{{{NAMESPACE}}}alert", nsmap={None: NAMESPACE})
    # The schema fixes the order of the elements.
    _add(
        alert,
        identifier=identifier,
        sender=sender,
        sent=cap_time(sent),
        status="Exercise" if is_exercise else "Actual",
        msgType=message_type,
        scope="Private",
        addresses="ERSS",
        note=notice.note,
        references=" ".join(references),
        incidents=notice.incident,
    )
    info = _add(
        _child(alert, "info"),
        language="en-IN",
        category="Security",
        event="Vehicle panic button",
        urgency="Past" if notice.is_over else "Immediate",
        severity="Severe",
        certainty="Observed" if notice.is_verified else "Possible",
        headline=notice.headline,
        description=notice.description,
    )
    for name, value in notice.parameters.items():
        if value:
            _add(_child(info, "parameter"), valueName=name, value=value)
    point = notice.point
    _add(
        _child(info, "area"),
        areaDesc=notice.place or "Position unknown",
        circle=f"{point[0]:.6f},{point[1]:.6f} {FIX_RADIUS_KM}" if point else "",
    )
    return etree.tostring(alert, encoding="UTF-8", xml_declaration=True).decode()


def _child(parent: etree._Element, name: str) -> etree._Element:
    return etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")


def _add(parent: etree._Element, **texts: str) -> etree._Element:
    for name, text in texts.items():
        if text:
            # XML cannot hold control characters, and one in a remark must not stop a forward.
            _child(parent, name).text = printable(text, LONGEST_TEXT)
    return parent
