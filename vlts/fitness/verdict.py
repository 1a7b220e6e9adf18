"""Judges a vehicle's tracker for the fitness test (AIS-140 8.2), from what is known right now."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db import models
from django.template.defaultfilters import pluralize
from django.utils import timezone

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
    no_device = (Result.FAIL, "No device is fitted.")
    checks = [
        Check(name, title, *(judge(fitment) if fitment else no_device))
        for name, title, judge in (
            ("fitted", "Fitted and approved", _fitted),
            ("activated", "Activated", _activated),
            ("reporting", "Reporting", _reporting),
            ("buttons", "Buttons sound", _buttons),
            ("sim", "SIM valid", _sim),
        )
    ]
    checks.append(Check("permit", "Permit valid", *_permit(vehicle)))
    return Report(vehicle, fitment, checks, timezone.now())


def _fitted(fitment: Fitment) -> Finding:
    fitted = f"Fitted on {_day(fitment.fitted_at)}"
    if not fitment.approved_at:
        return Result.FAIL, f"{fitted}, but the RTO has not approved it."
    return Result.PASS, f"{fitted}, and approved on {_day(fitment.approved_at)}."


def _activated(fitment: Fitment) -> Finding:
    if not fitment.activated_at:
        return Result.FAIL, "The device has not answered an activation message."
    return Result.PASS, f"Activated on {_day(fitment.activated_at)}."


def _reporting(fitment: Fitment) -> Finding:
    status = getattr(fitment.device, "status", None)
    if not status or status.last_contact_at < fitment.fitted_at:
        return Result.FAIL, "The device has not been heard since it was fitted."
    heard = f"Last heard on {_moment(status.last_contact_at)}"
    quiet_for = timezone.now() - status.last_contact_at
    if quiet_for > silence():
        return Result.FAIL, f"The device is silent. {heard}."
    if status.main_power is False:
        return Result.FAIL, f"The device is cut off from the vehicle's power. {heard}."
    if quiet_for > HEARD_WITHIN:
        return Result.UNCONFIRMED, f"{heard}. Switch the ignition on, and check again."
    if not status.last_fix_at or status.last_contact_at - status.last_fix_at > NO_FIX_FOR:
        return Result.UNCONFIRMED, f"{heard}, but with no position. Check again under open sky."
    return Result.PASS, f"{heard}, with a position."


def _buttons(fitment: Fitment) -> Finding:
    cases = Emergency.objects.filter(vehicle=fitment.vehicle_id, device=fitment.device_id)
    status = getattr(fitment.device, "status", None)
    since = max(timezone.now() - WIRE_CUT_COUNTS_FOR, fitment.fitted_at)
    if cases.stuck().exists():
        return Result.FAIL, "The device is stuck in emergency."
    if status and status.wire_cut_at and status.wire_cut_at > since:
        return Result.FAIL, f"A button's wire was reported cut on {_moment(status.wire_cut_at)}."
    fitted = f"{fitment.buttons} button{pluralize(fitment.buttons)} fitted"
    fewest = FEWEST_BUTTONS.get(fitment.vehicle.category, FEWEST_BUTTONS_OTHERWISE)
    if fitment.buttons is not None and fitment.buttons < fewest:
        return Result.FAIL, f"{fitted}, but this kind of vehicle needs {fewest}."
    if cases.unclosed().exists():
        return Result.UNCONFIRMED, "A panic case is open. Check again once it is closed."
    if not fitment.buttons:
        return Result.UNCONFIRMED, "The number of buttons is not on record. Count them."
    if not status or status.last_contact_at < since:
        return Result.UNCONFIRMED, f"{fitted}, but a silent device cannot report a fault."
    return Result.PASS, f"{fitted}. None is stuck, and no wire was cut in the last day."


def _sim(fitment: Fitment) -> Finding:
    if not (esim := getattr(fitment.device, "esim", None)):
        return Result.FAIL, "The device has no SIM on record."
    if esim.activation not in (Esim.Activation.ACTIVE, Esim.Activation.UNKNOWN):
        return Result.FAIL, f"Its provider says the SIM is {esim.get_activation_display().lower()}."
    if esim.kyc == Esim.Kyc.REJECTED:
        return Result.FAIL, "Its provider has rejected the SIM's KYC."
    if not esim.valid_until:
        return Result.UNCONFIRMED, "The SIM's validity is not on record. Ask the manufacturer."
    if esim.valid_until < timezone.localdate():
        return Result.FAIL, f"The SIM was valid only until {_day(esim.valid_until)}."
    return Result.PASS, f"Valid until {_day(esim.valid_until)}."


def _permit(vehicle: Vehicle) -> Finding:
    today = timezone.localdate()
    permits = vehicle.permits.order_by("valid_until")
    begun = permits.filter(valid_from__lte=today).last()
    if begun and begun.valid_until >= today:
        return Result.PASS, f"{begun.number} is valid until {_day(begun.valid_until)}."
    if coming := permits.filter(valid_from__gt=today).first():
        return Result.FAIL, f"{coming.number} starts only on {_day(coming.valid_from)}."
    if begun:
        return Result.FAIL, f"{begun.number} was valid only until {_day(begun.valid_until)}."
    return Result.FAIL, "No permit is on record."


def _day(when: date) -> str:
    day = timezone.localdate(when) if isinstance(when, datetime) else when
    return f"{day.day} {day:%b %Y}"


def _moment(when: datetime) -> str:
    return f"{_day(when)} at {timezone.localtime(when):%H:%M} IST"
