"""The dashboard's figures: afresh for a small fleet, and from the worker for a large one."""

import time
from contextlib import suppress
from datetime import timedelta

from django.utils import timezone

from registry.models import User, Vehicle
from vlts.models.reports import DashboardPart
from vlts.reports.figures import Figures, Jurisdiction, present, recent
from vlts.reports.reading import TooSlow, time_limit
from vlts.reports.turns import free_turn

PARTS = {"now": present, "recent": recent}
LARGEST_SMALL_FLEET = 1000
FRESH_FOR = timedelta(minutes=1)
# A part rests ten times as long as it took, so dashboards never keep the database busy.
REST_PER_WORK = 10
WATCHED_FOR = timedelta(minutes=10)


def jurisdiction_of(user: User) -> Jurisdiction:
    return None if user.statewide else user.office_ids


def state_figures(offices: Jurisdiction) -> dict[str, Figures | None]:
    """Each part says when it was worked out, and is None until it first has been."""
    if not Vehicle.objects.order_by()[LARGEST_SMALL_FLEET:].exists():
        with suppress(TooSlow), time_limit():
            return {name: work_out(offices) for name, work_out in PARTS.items()}
    key = "all" if offices is None else " ".join(map(str, sorted(offices)))
    parts = [
        DashboardPart.objects.update_or_create(
            name=name, jurisdiction=key, defaults={"asked_at": timezone.now()}
        )[0]
        for name in PARTS
    ]
    return {part.name: part.figures for part in parts}


def refresh_due() -> None:
    """Only what somebody has looked at lately."""
    now = timezone.now()
    due = DashboardPart.objects.filter(asked_at__gt=now - WATCHED_FOR, due_at__lte=now)
    for name, work_out in PARTS.items():
        with free_turn(f"dashboard {name}") as has_turn:
            for part in due.filter(name=name) if has_turn else ():
                began = time.monotonic()
                offices = part.jurisdiction
                part.figures = work_out(None if offices == "all" else [*map(int, offices.split())])
                rest = timedelta(seconds=(time.monotonic() - began) * REST_PER_WORK)
                part.due_at = timezone.now() + max(FRESH_FOR, rest)
                part.save(update_fields=["figures", "due_at"])
