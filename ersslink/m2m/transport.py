"""Asks the provider how some SIMs stand."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.conf import settings

from ersslink.transport import DeliveryError, exchange

# So that the answer fits in what `exchange` reads.
MOST_PER_REQUEST = 50
ACTIVATIONS = ("inactive", "active", "suspended", "terminated")
KYC_STATES = ("pending", "verified", "rejected")
PLAUSIBLE_YEARS = range(2000, 2100)
PEER = "The M2M provider"


@dataclass(frozen=True)
class SimStatus:
    activation: str = "unknown"
    kyc: str = "unknown"
    valid_until: date | None = None


def statuses_of(iccids: Collection[str]) -> dict[str, SimStatus]:
    """A SIM that the provider does not know is left out. Raises `DeliveryError`."""
    if not settings.M2M_URL:
        raise DeliveryError("No M2M provider is configured", permanent=True)
    status, body = exchange(
        PEER,
        "POST",
        f"{settings.M2M_URL}/sims/status",
        json={"iccids": list(iccids)},
        headers={"Authorization": f"Bearer {settings.M2M_TOKEN}".strip()},
    )
    if status in (401, 403):
        raise DeliveryError(f"{PEER} refused our token", permanent=True)
    if status != 200:
        raise DeliveryError(f"{PEER} answered with status {status}")
    try:
        sims = json.loads(body)["sims"]
        return {sim["iccid"]: _status_of(sim) for sim in sims if sim["iccid"] in iccids}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DeliveryError(f"{PEER} gave an answer that cannot be read") from None


def _status_of(sim: dict[str, Any]) -> SimStatus:
    """One odd value is taken as unknown, so that it does not hold up the other SIMs."""
    activation, kyc = sim.get("activation"), sim.get("kyc")
    return SimStatus(
        str(activation) if activation in ACTIVATIONS else "unknown",
        str(kyc) if kyc in KYC_STATES else "unknown",
        _date_of(sim.get("valid_until")),
    )


def _date_of(value: object) -> date | None:
    try:
        day = date.fromisoformat(str(value))
    except ValueError:
        return None
    return day if day.year in PLAUSIBLE_YEARS else None
