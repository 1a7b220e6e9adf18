"""What stays online past its time: an emergency's records, and what has been restored."""

from datetime import date

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from tracking.models.retention import Restoration

USUAL_HOLD_DAYS = 30


def vehicles_in_cases(day: date) -> set[int]:
    vehicle_ids: set[int] = import_string(settings.VEHICLES_IN_CASES)(day)
    return vehicle_ids


def holds_on(day: date) -> QuerySet[Restoration]:
    """The longest first."""
    live = Restoration.objects.filter(held_until__gt=timezone.now())
    return live.filter(first_day__lte=day, last_day__gte=day).order_by("-held_until")
