"""Finds devices by number and by what is wrong with them."""

from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef, Prefetch, Q, QuerySet
from django.db.models.functions import Greatest
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Device, Fitment, Role, User, Vehicle
from tracking.devices.past import forget_before, known_since
from tracking.models import DeviceFlag

LOW_BATTERY_PERCENT = 20
SIM_NOTICE = timedelta(days=30)
NO_FIX_FOR = timedelta(hours=1)
# A device says when its button's wire is cut, but never that it is mended.
WIRE_CUT_COUNTS_FOR = timedelta(days=1)


def silence() -> timedelta:
    return timedelta(hours=settings.SILENT_AFTER_HOURS)


def conditions(user: User) -> dict[str, tuple[str, Q]]:
    """Each filter of the list, with its label."""
    now, heard = timezone.now(), _is_known(user, "status__last_contact_at")
    stale_fix = Q(status__last_fix_at=None) | Q(status__last_fix_at__lt=now - NO_FIX_FOR)
    stale_fix |= ~_is_known(user, "status__last_fix_at")
    cut = Q(status__wire_cut_at__gt=now - WIRE_CUT_COUNTS_FOR)
    drained = Q(status__battery_percent__lte=LOW_BATTERY_PERCENT)
    heard_lately = heard & Q(status__last_contact_at__gte=now - NO_FIX_FOR)
    return {
        "silent": (_("Silent"), heard & Q(status__last_contact_at__lt=now - silence())),
        "unheard": (_("Never heard"), Q(status=None) | ~heard),
        "flagged": (_("Flagged"), Q(pk__in=_open_flags(user).values("device_id"))),
        "power_cut": (_("Power cut"), heard & Q(status__main_power=False)),
        "battery_low": (_("Battery low"), heard & drained),
        "wire_cut": (_("Button wire cut"), cut & _is_known(user, "status__wire_cut_at")),
        "no_fix": (_("No fix"), stale_fix & heard_lately),
        "sim": (
            _("SIM lapsed or lapsing"),
            Q(esim__valid_until__lte=timezone.localdate() + SIM_NOTICE),
        ),
        "unfitted": (_("Not fitted"), ~Q(pk__in=Fitment.objects.current().values("device_id"))),
        "lab": (_("Test device"), Q(in_lab_since__isnull=False)),
    }


def _is_known(user: User, time: str, device: str = "pk") -> Q:
    """`past.known_since` as a filter, so that a filter cannot tell what the page hides."""
    if user.role != Role.OWNER:
        return Q()
    fitted = _fitments_of(user).filter(device=OuterRef(device))
    since = fitted.annotate(since=Greatest("fitted_at", "vehicle__owned_since"))
    return Q(Exists(since.filter(since__lte=OuterRef(time))))


def _open_flags(user: User) -> QuerySet[DeviceFlag]:
    return DeviceFlag.objects.filter(_is_known(user, "first_at", "device"), cleared_at=None)


def devices_of(user: User) -> QuerySet[Device]:
    """With all that a page shows of each: `fitted` and `open_flags` are lists."""
    fitted = _fitments_of(user).select_related("vehicle__office")
    return (
        Device.objects.visible_to(user)
        .select_related("model__manufacturer", "status", "esim")
        .prefetch_related(
            Prefetch("fitments", fitted, to_attr="fitted"),
            Prefetch("flags", _open_flags(user).order_by("first_at"), to_attr="open_flags"),
        )
    )


def find(user: User, search: str, condition: Q) -> QuerySet[Device]:
    devices = devices_of(user).filter(condition).order_by("imei")
    if not search:
        return devices
    fitted = _fitments_of(user).filter(vehicle__in=Vehicle.objects.matching(search))
    part = "".join(filter(str.isalnum, search))
    return devices.filter(Q(imei__contains=part) | Q(pk__in=fitted.values("device_id")))


def shown_since(user: User, device: Device) -> datetime | None:
    """For a device that was read through `devices_of`."""
    fitment = next(iter(vars(device)["fitted"]), None)
    return known_since(fitment, fitment.vehicle, user) if fitment else None


def as_known_to(user: User, device: Device) -> Device:
    return forget_before(shown_since(user, device), device)


def _fitments_of(user: User) -> QuerySet[Fitment]:
    """A dealer still sees a device of its stock that another has fitted, but not the vehicle."""
    return Fitment.objects.current().filter(vehicle__in=Vehicle.objects.visible_to(user))


def concerns(device: Device) -> set[str]:
    """The conditions of ill health that hold for one device, found without a query."""
    now = timezone.now()
    holds = {}
    if status := getattr(device, "status", None):
        percent, cut_at, fix_at = status.battery_percent, status.wire_cut_at, status.last_fix_at
        holds = {
            "silent": status.last_contact_at < now - silence(),
            "power_cut": status.main_power is False,
            "battery_low": percent is not None and percent <= LOW_BATTERY_PERCENT,
            "wire_cut": cut_at and cut_at > now - WIRE_CUT_COUNTS_FOR,
            "no_fix": status.last_contact_at >= now - NO_FIX_FOR > (fix_at or now - 2 * NO_FIX_FOR),
        }
    esim = getattr(device, "esim", None)
    if esim and esim.valid_until:
        left = esim.valid_until - timezone.localdate()
        holds["sim_lapsed" if left.days < 0 else "sim_lapsing"] = left <= SIM_NOTICE
    return {name for name, is_so in holds.items() if is_so}
