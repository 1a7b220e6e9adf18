"""The wire format of the common layer's two services (AIS-140, clause 8.4 C)."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from enum import StrEnum

from django.conf import settings

from ersslink import outbox
from ersslink.models import Message
from ersslink.transport import DeliveryError, exchange

LINK = "common_layer"
MOST_PER_REQUEST = 500
OVERSPEED = "OS"
FASTEST_KMH = 9999.9
SAID_ERROR = "The common layer answered Error"
# No outage is long enough to give up.
FOR_EVER = timedelta(days=36_500)


class Service(StrEnum):
    OFFENCES = "offences"
    ALERTS = "alerts"


@dataclass(frozen=True, slots=True)
class Entry:
    service: Service
    # An offence's type, or an alert's id.
    code: str | int
    vehicle: str
    imei: str
    time: datetime
    lat: float
    lon: float
    speed_kmh: float
    place: str
    office: str

    def on_the_wire(self) -> dict[str, str]:
        utc = self.time.astimezone(UTC)
        return {
            "oftyp" if self.service is Service.OFFENCES else "alrtid": str(self.code).zfill(2),
            "vno": _undelimited(self.vehicle),
            "imei": self.imei.zfill(15),
            "date": f"{utc:%d%m%Y}",
            "time": f"{utc:%H%M%S}",
            "lat": f"{abs(self.lat):.6f}",
            "latd": "S" if self.lat < 0 else "N",
            "lon": f"{abs(self.lon):.6f}",
            "lond": "W" if self.lon < 0 else "E",
            "spd": f"{min(max(0.0, self.speed_kmh), FASTEST_KMH):.1f}",
            "loc": self.place,
            "rto": _undelimited(self.office),
            "state": settings.STATE_CODE,
        }


def _undelimited(code: str) -> str:
    return "".join(filter(str.isalnum, code)).upper()


def is_configured() -> bool:
    return bool(settings.COMMON_LAYER_OFFENCES_URL and settings.COMMON_LAYER_ALERTS_URL)


def push(service: Service, entries: Sequence[Entry]) -> Message:
    assert 0 < len(entries) <= MOST_PER_REQUEST
    objects = [entry.on_the_wire() for entry in entries]
    # As a table, since PostgreSQL would sort an object's keys out of the clause's order.
    payload = {"keys": list(objects[0]), "rows": [list(one.values()) for one in objects]}
    return outbox.enqueue(f"{LINK}.{service}", "Common layer", payload, lifetime=FOR_EVER)


def send(message: Message) -> str:
    """No failure is permanent, since nothing may be skipped."""
    if not is_configured():
        raise DeliveryError("The common layer is not configured")
    is_offences = message.purpose == f"{LINK}.{Service.OFFENCES}"
    url = settings.COMMON_LAYER_OFFENCES_URL if is_offences else settings.COMMON_LAYER_ALERTS_URL
    headers = {"Idempotency-Key": str(message.key)}
    if settings.COMMON_LAYER_TOKEN:
        headers["Authorization"] = f"Bearer {settings.COMMON_LAYER_TOKEN}"
    keys, rows = message.payload["keys"], message.payload["rows"]
    objects = [dict(zip(keys, row, strict=True)) for row in rows]
    status, answer = exchange("The common layer", "POST", url, json=objects, headers=headers)
    if not 200 <= status < 300:
        raise DeliveryError(f"The common layer refused the request (HTTP {status})")
    verdicts = _verdicts(answer)
    if "ERROR" in verdicts:
        raise DeliveryError(SAID_ERROR)
    if set(verdicts) != {"OK"} or len(verdicts) not in (1, len(objects)):
        raise DeliveryError("The common layer answered neither OK nor Error")
    return "OK"


def _verdicts(answer: bytes) -> list[str]:
    """The clause leaves open whether `resp` comes once or for each object."""
    try:
        parsed = json.loads(answer)
    except (ValueError, RecursionError):
        return []
    items = parsed if isinstance(parsed, list) else [parsed]
    return [
        str(item.get("resp")).strip().upper() if isinstance(item, dict) else "" for item in items
    ]
