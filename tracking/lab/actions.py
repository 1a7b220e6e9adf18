"""Brings a test device into the lab, starts its runs and takes it out again."""

from datetime import timedelta

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from registry.models import Device, DeviceModel, Manufacturer, Role, User
from tracking.devices.actions import audit
from tracking.lab import sims, trials
from tracking.lab.access import is_maker_of, unended_fitments
from tracking.models.lab import LabRun

MOST_DEVICES = 5
MOST_RUNS_A_DAY = 50
DAY = timedelta(days=1)
# One wording for both causes, so that it tells nothing of another maker's device.
NOT_ALLOWED = gettext_lazy(
    "This IMEI cannot be a test device. Use a device of your own that is not fitted."
)


@transaction.atomic
def register(imei: str, model: DeviceModel, sim: str = "", *, user: User) -> LabRun:
    _take_turn(model, user)
    in_lab = Device.objects.filter(model__manufacturer_id=model.manufacturer_id).exclude(
        in_lab_since=None
    )
    if in_lab.filter(imei=imei).exists():
        raise ValidationError({"imei": gettext("This device is already in your lab.")})
    if in_lab.count() >= MOST_DEVICES:
        raise ValidationError(
            gettext("A lab holds %(most)s test devices. Take one out first.")
            % {"most": MOST_DEVICES}
        )
    locked = Device.objects.select_for_update(no_key=True)
    device, _ = locked.get_or_create(imei=imei, defaults={"model": model})
    if not is_maker_of(device.model, user) or unended_fitments().filter(device=device).exists():
        raise ValidationError({"imei": NOT_ALLOWED})
    # A slip in an earlier registration can be put right, but not the record of a device in trade.
    is_labs_own = device.lab_runs.exists() and not (device.dealer_id or device.fitments.exists())
    if device.model != model and not is_labs_own:
        raise ValidationError(
            {"model": gettext("This device is on record as a %(model)s.") % {"model": device.model}}
        )
    if sim:
        sims.lend(device, sim)
    device.model, device.in_lab_since = model, timezone.now()
    device.save()
    audit(device, user, "Brought into the conformance lab")
    return _start_run(device, user)


@transaction.atomic
def start_afresh(run: LabRun, *, user: User) -> LabRun:
    _take_turn(run.model, user)
    device = trials.lock_device_of(run)
    _end(run)
    return _start_run(device, user)


@transaction.atomic
def take_out(run: LabRun, *, user: User | None) -> None:
    """`user` is None for the sweep."""
    if user and not (user.role == Role.ADMIN or is_maker_of(run.model, user)):
        raise PermissionDenied(gettext("Only its manufacturer or an admin may do this."))
    device = Device.objects.select_for_update(no_key=True).filter(pk=run.device_id or 0).first()
    if _end(run) and device:
        sims.take_back(device)
        device.in_lab_since = None
        device.save()
        audit(device, user, "Taken out of the conformance lab")


def tidy_runs() -> None:
    """Ends the runs that the registry has overtaken, and drops the empty ones."""
    fitted = unended_fitments().values("device_id")
    sound = Q(device__in_lab_since__isnull=False, device__model=F("model")) & ~Q(device__in=fitted)
    for run in LabRun.objects.running().exclude(sound):
        take_out(run, user=None)
    LabRun.objects.filter(frames=0, ended_at__lt=timezone.now() - DAY).delete()


def _take_turn(model: DeviceModel, user: User) -> None:
    """One manufacturer's requests go one at a time, which is what makes its limits hold."""
    if not is_maker_of(model, user):
        raise PermissionDenied(gettext("Only its manufacturer may do this."))
    Manufacturer.objects.select_for_update(no_key=True).get(pk=model.manufacturer_id)


def _start_run(device: Device, user: User) -> LabRun:
    today = LabRun.objects.visible_to(user).filter(started_at__gt=timezone.now() - DAY)
    if today.count() >= MOST_RUNS_A_DAY:
        raise ValidationError(
            gettext("A lab may start %(most)s runs in 24 hours. Try later.")
            % {"most": MOST_RUNS_A_DAY}
        )
    model = device.model
    return LabRun.objects.create(
        model=model, device=device, imei=device.imei, protocol=model.protocol, started_by=user
    )


def _end(run: LabRun) -> bool:
    # Commands are locked before the run, in the order that ingest locks them.
    trials.withdraw(run.trials.all())
    return bool(LabRun.objects.running().filter(pk=run.pk).update(ended_at=timezone.now()))
