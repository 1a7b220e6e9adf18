"""Moves unfitted devices between a manufacturer and its dealers: all that are named, or none."""

from collections.abc import Collection, Iterator

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Dealer, Device, User
from registry.models.stock import StockUpload
from registry.stock.access import dealers_of, is_fitted, supplies_stock
from registry.stock.audit import audit

MOST_NAMED = 5000
MOST_CAUSES = 10


@transaction.atomic
def allot(imeis: Collection[str], dealer: Dealer, *, user: User) -> int:
    return _move(_named(imeis, user), dealer, user)


@transaction.atomic
def take_back(imeis: Collection[str], *, user: User) -> int:
    return _move(_named(imeis, user), None, user)


@transaction.atomic
def allot_upload(upload: StockUpload, dealer: Dealer, *, user: User) -> int:
    """Allots whatever is left of it with the manufacturer."""
    left = left_of(upload) & _supplied_by(user)
    if not (count := _move(left, dealer, user)):
        raise ValidationError(_("No device of this upload is left to allot."))
    return count


def left_of(upload: StockUpload) -> QuerySet[Device]:
    return Device.objects.filter(~is_fitted(), upload=upload, dealer=None, in_lab_since=None)


def _supplied_by(user: User) -> QuerySet[Device]:
    if not supplies_stock(user):
        raise PermissionDenied(_("Only the manufacturer or an admin may move stock."))
    return Device.objects.visible_to(user)


def _named(imeis: Collection[str], user: User) -> QuerySet[Device]:
    devices = _supplied_by(user).filter(imei__in=imeis)
    if not 0 < len(imeis) <= MOST_NAMED:
        raise ValidationError(_("Choose from 1 to %(most)s devices.") % {"most": f"{MOST_NAMED:,}"})
    unknown = set(imeis) - set(devices.values_list("imei", flat=True))
    _refuse([_("%(imei)s is not in your stock.") % {"imei": imei} for imei in sorted(unknown)])
    return devices


def _move(devices: QuerySet[Device], dealer: Dealer | None, user: User) -> int:
    if dealer and not dealers_of(user).filter(pk=dealer.pk).exists():
        raise ValidationError({"dealer": _("Choose one of your own dealers.")})
    # Locked first and read afresh, so that a fitment that was being made is seen.
    locking = devices.select_for_update(no_key=True, of=["self"]).order_by("pk")
    locked = Device.objects.filter(pk__in=list(locking.values_list("pk", flat=True)))
    _refuse(list(_obstacles(locked, dealer)))
    moving = locked.exclude(dealer=dealer)
    by_holder: dict[int, list[str]] = {}
    for imei, holder_id in moving.values_list("imei", "dealer_id"):
        by_holder.setdefault(dealer.pk if dealer else holder_id, []).append(imei)
    for holder in Dealer.objects.filter(pk__in=by_holder):
        imeis = by_holder[holder.pk]
        what = "Allotted" if dealer else "Took back"
        audit(holder, user, f"{what} {len(imeis):,} of its devices", imeis=imeis)
    return moving.update(dealer=dealer, updated_at=timezone.now())


def _obstacles(devices: QuerySet[Device], dealer: Dealer | None) -> Iterator[str]:
    makers = set(dealer.manufacturers.values_list("pk", flat=True)) if dealer else set()
    facts = devices.annotate(fitted=is_fitted()).values_list(
        "imei", "fitted", "in_lab_since", "dealer_id", "dealer__name", "model__manufacturer_id"
    )
    for imei, fitted, in_lab_since, holder_id, holder, maker_id in facts.order_by("imei"):
        if fitted:
            yield _("%(imei)s is fitted to a vehicle.") % {"imei": imei}
        elif dealer is None:
            continue
        elif in_lab_since:
            yield _("%(imei)s is a test device. Take it out of the lab first.") % {"imei": imei}
        elif maker_id not in makers:
            yield _("%(dealer)s is not a dealer for the manufacturer of %(imei)s.") % {
                "dealer": dealer,
                "imei": imei,
            }
        elif holder_id not in (None, dealer.pk):
            yield _("%(imei)s is with %(holder)s. Take it back first.") % {
                "imei": imei,
                "holder": holder,
            }


def _refuse(causes: list[str]) -> None:
    if causes:
        more = (
            [_("And %(count)s more.") % {"count": f"{len(causes) - MOST_CAUSES:,}"}]
            if len(causes) > MOST_CAUSES
            else []
        )
        raise ValidationError([*causes[:MOST_CAUSES], *more, _("No device was moved.")])
