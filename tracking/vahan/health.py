"""Publishes each fitted device's health in one word, when that word changes."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db.models import Case, Q, Value, When
from django.utils import timezone

from ersslink.vahan.publishing import Record, wire_time
from registry.models import Fitment
from registry.models.vahan import VahanPublication
from registry.models.vehicles import UNPLATED
from registry.vahan.publishing import publish_changes
from tracking.devices.search import WIRE_CUT_COUNTS_FOR
from tracking.health import outages

# With activation and approval, so that a link that is set up late still learns of every fitment.
WATCHED = (
    "id",
    "health",
    "vehicle__number",
    "vehicle__chassis_number",
    "activated_at",
    "approved_at",
)
LAST_CONTACT = "device__status__last_contact_at"


def publish_changed_health() -> None:
    fitments = Fitment.objects.current().annotate(health=_health())
    also = ("device__imei", "device__uin", LAST_CONTACT)
    publish_changes(VahanPublication.Topic.HEALTH, fitments, "device_id", WATCHED, _describe, also)


def _health() -> Case:
    now = timezone.now()
    # VAHAN's word can cost a vehicle its fitness, so our own outages never count as silence.
    cutoff = outages.listening_time_ago(timedelta(hours=settings.SILENT_AFTER_HOURS), now)
    worst_first = {
        "never_heard": Q(device__status=None),
        "silent": Q(device__status__last_contact_at__lt=cutoff),
        "wire_cut": Q(device__status__wire_cut_at__gt=now - WIRE_CUT_COUNTS_FOR),
        "power_cut": Q(device__status__main_power=False),
        "sim_lapsed": Q(device__esim__valid_until__lt=timezone.localdate()),
    }
    faults = (When(holds, then=Value(word)) for word, holds in worst_first.items())
    return Case(*faults, default=Value("working"))


def _describe(row: dict[str, Any]) -> Record:
    number = row["vehicle__number"]
    return {
        "fitment": row["id"],
        "imei": row["device__imei"],
        "uin": row["device__uin"] or None,
        "vehicle_number": None if UNPLATED.fullmatch(number) else number,
        "chassis_number": row["vehicle__chassis_number"] or None,
        "status": row["health"],
        "last_contact_at": wire_time(row[LAST_CONTACT]),
        "activated_at": wire_time(row["activated_at"]),
        "approved_at": wire_time(row["approved_at"]),
    }
