"""Tells owners, dealers and manufacturers that a SIM is about to expire."""

from collections import defaultdict
from datetime import date, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone

from ersslink.email import send_email
from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.models import Dealer, Esim, Fitment, Manufacturer

NOTICES = (timedelta(days=30), timedelta(days=7))
WAKING_HOURS = range(9, 20)
MOST_PER_RUN = 2000
MOST_LISTED = 150


@transaction.atomic
def remind() -> None:
    now = timezone.localtime()
    if now.hour not in WAKING_HOURS:
        return
    due = Esim.objects.filter(_owed_notice(now.date()), device__isnull=False)
    due = due.select_related("device__dealer", "device__model__manufacturer")
    due = due.select_for_update(no_key=True, of=["self"], skip_locked=True)
    esims = list(due.order_by("valid_until", "pk")[:MOST_PER_RUN])
    fitments = Fitment.objects.current().filter(device__esim__in=esims)
    fitted = {each.device_id: each for each in fitments.select_related("vehicle__owner", "dealer")}
    digests: dict[Dealer | Manufacturer, list[str]] = defaultdict(list)
    for esim in esims:
        assert esim.device, "The query asks for it."
        day, fitment = f"{esim.valid_until:%d %b %Y}", fitted.get(esim.device.pk)
        if fitment and (mobile := fitment.vehicle.owner.mobile):
            text = compose("sim_expiry", vehicle=fitment.vehicle, date=day)
            text_person(mobile, "sim_expiry", text, subject=f"esim:{esim.pk}")
        place = fitment.vehicle if fitment else "not fitted"
        for firm in ((fitment or esim.device).dealer, esim.device.model.manufacturer):
            if firm and firm.email:
                digests[firm].append(f"{day}  ICCID {esim}  IMEI {esim.device}  {place}")
    for firm, lines in digests.items():
        _send_digest(firm.email, lines)
    Esim.objects.filter(pk__in=[esim.pk for esim in esims]).update(reminded_on=now.date())


def _owed_notice(today: date) -> Q:
    """A notice period has begun since the last reminder. A renewal moves the periods on."""
    owed = Q()
    for notice in NOTICES:
        untold = Q(reminded_on=None) | Q(reminded_on__lt=F("valid_until") - notice)
        owed |= untold & Q(valid_until__range=(today, today + notice))
    return owed


def _send_digest(address: str, lines: list[str]) -> None:
    more = [f"and {len(lines) - MOST_LISTED:,} more"] if len(lines) > MOST_LISTED else []
    body = [
        "A tracker whose SIM has expired cannot send a panic alert. These expire soon:",
        "",
        *lines[:MOST_LISTED],
        *more,
        "",
        f"See them all, and record renewals: {settings.PUBLIC_URL}/stock/?show=expiring",
    ]
    send_email(address, "sim_expiry", f"SIMs that expire soon: {len(lines):,}", "\n".join(body))
