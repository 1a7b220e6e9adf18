"""Keeps each SIM's activation, validity and KYC status as the M2M provider has them."""

import logging
import time
from datetime import timedelta

from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from ersslink.m2m.transport import MOST_PER_REQUEST, SimStatus, statuses_of
from ersslink.transport import DeliveryError
from registry.models import Device, Esim, User
from registry.stock.access import sees_stock
from registry.stock.audit import audit
from registry.stock.new_devices import STAND_IN_ICCID

logger = logging.getLogger(__name__)

ASK_EVERY = timedelta(days=1)
RETRY_AFTER = timedelta(minutes=15)
FRESH_FOR = timedelta(minutes=1)
# At a run every five minutes, this is enough for 864,000 SIMs a day.
MOST_REQUESTS_PER_RUN = 60
LONGEST_RUN_S = 120


def refresh_due() -> None:
    deadline = time.monotonic() + LONGEST_RUN_S
    for _ in range(MOST_REQUESTS_PER_RUN if settings.M2M_URL else 0):
        if time.monotonic() > deadline or not (iccids := _lease()):
            return
        try:
            _refresh(iccids, None)
        except DeliveryError as error:
            logger.warning("SIM status was not refreshed: %s", error)
            return


def refresh_now(device: Device, *, user: User) -> Esim:
    if not sees_stock(user):
        raise PermissionDenied(gettext("Your role may not ask the M2M provider."))
    esim = Esim.objects.filter(device=device).exclude(iccid__startswith=STAND_IN_ICCID).first()
    if esim is None:
        raise ValidationError(gettext("This device has no eSIM on record."))
    if not esim.status_checked_at or esim.status_checked_at < timezone.now() - FRESH_FOR:
        try:
            _refresh([esim.iccid], user)
        except DeliveryError as error:
            raise ValidationError(
                gettext("%(error)s. What is on record is unchanged.") % {"error": error}
            ) from None
        esim.refresh_from_db()
    return esim


@transaction.atomic
def _lease() -> list[str]:
    now = timezone.now()
    due = Esim.objects.filter(status_due_at__lte=now, device__isnull=False)
    due = due.exclude(iccid__startswith=STAND_IN_ICCID).order_by("status_due_at")
    due = due.select_for_update(no_key=True, skip_locked=True)
    iccids = list(due.values_list("iccid", flat=True)[:MOST_PER_REQUEST])
    Esim.objects.filter(iccid__in=iccids).update(status_due_at=now + RETRY_AFTER)
    return iccids


def _refresh(iccids: list[str], user: User | None) -> None:
    answers, now = statuses_of(iccids), timezone.now()
    with transaction.atomic():
        asked = Esim.objects.filter(iccid__in=iccids)
        esims = list(asked.select_for_update(no_key=True, skip_locked=True))
        changed, changes = [], {}
        for esim in esims:
            before, status = _facts_of(esim), answers.get(esim.iccid, SimStatus())
            esim.activation, esim.kyc = status.activation, status.kyc
            esim.valid_until = status.valid_until or esim.valid_until
            if _facts_of(esim) != before:
                changed.append(esim)
                changes[esim.iccid] = [before, _facts_of(esim)]
        if changed:
            Esim.objects.bulk_update(changed, ["activation", "kyc", "valid_until"])
            audit(changed[0], user, "Took SIM status from the M2M provider", changes=changes)
        held = asked.filter(pk__in=[esim.pk for esim in esims])
        held.update(status_checked_at=now, status_due_at=now + ASK_EVERY)


def _facts_of(esim: Esim) -> str:
    return f"{esim.activation}, KYC {esim.kyc}, valid until {esim.valid_until}"
