"""Judges a vehicle's tracker for the fitness test (AIS-140 8.2), from what is known right now."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from alerts.models import Emergency
from registry.models import Esim, Fitment, Vehicle
from registry.tagging.installing import FEWEST_BUTTONS, FEWEST_BUTTONS_OTHERWISE
from tracking.devices.search import NO_FIX_FOR, WIRE_CUT_COUNTS_FOR, silence

# A parked device sleeps, and reports once an hour.
HEARD_WITHIN = timedelta(hours=2)


class Result(models.TextChoices):
    """Worst first."""

    FAIL = "fail"
    UNCONFIRMED = "unconfirmed"
    PASS = "pass"


Finding = tuple[Result, str]


@dataclass(frozen=True)
class Check:
    name: str
    title: str
    result: Result
    reason: str


@dataclass(frozen=True)
class Report:
    vehicle: Vehicle
    fitment: Fitment | None
    checks: list[Check]
    checked_at: datetime

    @property
    def verdict(self) -> Result:
        return min((check.result for check in self.checks), key=list(Result).index)

    @property
    def causes(self) -> list[Check]:
        return [check for check in self.checks if check.result == self.verdict != Result.PASS]


def check_fitness(vehicle: Vehicle) -> Report:
    current = vehicle.fitments.current()
    fitment = current.select_related(
        "dealer", "device__status", "device__esim", "device__model__manufacturer"
    ).first()
    no_device = (Result.FAIL, _("No device is fitted."))
    checks = [
        Check(name, title, *(judge(fitment) if fitment else no_device))
        for name, title, judge in (
            ("fitted", _("Fitted and approved"), _fitted),
            ("activated", _("Activated"), _activated),
            ("reporting", _("Reporting"), _reporting),
            ("buttons", _("Buttons sound"), _buttons),
            ("sim", _("SIM valid"), _sim),
        )
    ]
    checks.append(Check("permit", _("Permit valid"), *_permit(vehicle)))
    return Report(vehicle, fitment, checks, timezone.now())


def _fitted(fitment: Fitment) -> Finding:
    fitted = _day(fitment.fitted_at)
    if not fitment.approved_at:
        return Result.FAIL, _("Fitted on %(fitted)s, but the RTO has not approved it.") % {
            "fitted": fitted
        }
    approved = _day(fitment.approved_at)
    return Result.PASS, _("Fitted on %(fitted)s, and approved on %(approved)s.") % {
        "fitted": fitted,
        "approved": approved,
    }


def _activated(fitment: Fitment) -> Finding:
    if not fitment.activated_at:
        return Result.FAIL, _("The device has not answered an activation message.")
    return Result.PASS, _("Activated on %(day)s.") % {"day": _day(fitment.activated_at)}


def _reporting(fitment: Fitment) -> Finding:
    status = getattr(fitment.device, "status", None)
    if not status or status.last_contact_at < fitment.fitted_at:
        return Result.FAIL, _("The device has not been heard since it was fitted.")
    when = _moment(status.last_contact_at)
    quiet_for = timezone.now() - status.last_contact_at
    if quiet_for > silence():
        return Result.FAIL, _("The device is silent. Last heard on %(when)s.") % {"when": when}
    if status.main_power is False:
        return Result.FAIL, _(
            "The device is cut off from the vehicle's power. Last heard on %(when)s."
        ) % {"when": when}
    if quiet_for > HEARD_WITHIN:
        return Result.UNCONFIRMED, _(
            "Last heard on %(when)s. Switch the ignition on, and check again."
        ) % {"when": when}
    if not status.last_fix_at or status.last_contact_at - status.last_fix_at > NO_FIX_FOR:
        return Result.UNCONFIRMED, _(
            "Last heard on %(when)s, but with no position. Check again under open sky."
        ) % {"when": when}
    return Result.PASS, _("Last heard on %(when)s, with a position.") % {"when": when}


def _buttons(fitment: Fitment) -> Finding:
    cases = Emergency.objects.filter(vehicle=fitment.vehicle_id, device=fitment.device_id)
    status = getattr(fitment.device, "status", None)
    since = max(timezone.now() - WIRE_CUT_COUNTS_FOR, fitment.fitted_at)
    if cases.stuck().exists():
        return Result.FAIL, _("The device is stuck in emergency.")
    if status and status.wire_cut_at and status.wire_cut_at > since:
        return Result.FAIL, _("A button's wire was reported cut on %(when)s.") % {
            "when": _moment(status.wire_cut_at)
        }
    count = fitment.buttons or 0
    fewest = FEWEST_BUTTONS.get(fitment.vehicle.category, FEWEST_BUTTONS_OTHERWISE)
    if fitment.buttons is not None and fitment.buttons < fewest:
        return Result.FAIL, ngettext(
            "%(count)s button fitted, but this kind of vehicle needs %(fewest)s.",
            "%(count)s buttons fitted, but this kind of vehicle needs %(fewest)s.",
            count,
        ) % {"count": count, "fewest": fewest}
    if cases.unclosed().exists():
        return Result.UNCONFIRMED, _("A panic case is open. Check again once it is closed.")
    if not fitment.buttons:
        return Result.UNCONFIRMED, _("The number of buttons is not on record. Count them.")
    if not status or status.last_contact_at < since:
        return Result.UNCONFIRMED, ngettext(
            "%(count)s button fitted, but a silent device cannot report a fault.",
            "%(count)s buttons fitted, but a silent device cannot report a fault.",
            count,
        ) % {"count": count}
    return Result.PASS, ngettext(
        "%(count)s button fitted. None is stuck, and no wire was cut in the last day.",
        "%(count)s buttons fitted. None is stuck, and no wire was cut in the last day.",
        count,
    ) % {"count": count}


def _sim(fitment: Fitment) -> Finding:
    if not (esim := getattr(fitment.device, "esim", None)):
        return Result.FAIL, _("The device has no SIM on record.")
    if esim.activation not in (Esim.Activation.ACTIVE, Esim.Activation.UNKNOWN):
        return Result.FAIL, _("Its provider says the SIM is %(state)s.") % {
            "state": esim.get_activation_display().lower()
        }
    if esim.kyc == Esim.Kyc.REJECTED:
        return Result.FAIL, _("Its provider has rejected the SIM's KYC.")
    if not esim.valid_until:
        return Result.UNCONFIRMED, _("The SIM's validity is not on record. Ask the manufacturer.")
    if esim.valid_until < timezone.localdate():
        return Result.FAIL, _("The SIM was valid only until %(day)s.") % {
            "day": _day(esim.valid_until)
        }
    return Result.PASS, _("Valid until %(day)s.") % {"day": _day(esim.valid_until)}


def _permit(vehicle: Vehicle) -> Finding:
    today = timezone.localdate()
    permits = vehicle.permits.order_by("valid_until")
    begun = permits.filter(valid_from__lte=today).last()
    if begun and begun.valid_until >= today:
        return Result.PASS, _("%(number)s is valid until %(day)s.") % {
            "number": begun.number,
            "day": _day(begun.valid_until),
        }
    if coming := permits.filter(valid_from__gt=today).first():
        return Result.FAIL, _("%(number)s starts only on %(day)s.") % {
            "number": coming.number,
            "day": _day(coming.valid_from),
        }
    if begun:
        return Result.FAIL, _("%(number)s was valid only until %(day)s.") % {
            "number": begun.number,
            "day": _day(begun.valid_until),
        }
    return Result.FAIL, _("No permit is on record.")


def _day(when: date) -> str:
    day = timezone.localdate(when) if isinstance(when, datetime) else when
    return f"{day.day} {day:%b %Y}"


def _moment(when: datetime) -> str:
    return _("%(day)s at %(time)s IST") % {
        "day": _day(when),
        "time": f"{timezone.localtime(when):%H:%M}",
    }
