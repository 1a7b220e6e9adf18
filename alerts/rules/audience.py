"""Who stands in each role for the vehicles of some firings, read in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from django.db.models import Q
from django.utils import timezone

from alerts.models import Alert
from alerts.models.notifications import Delivery, Firing
from alerts.models.rules import Party
from registry.models import Dealer, Fitment, Owner, Permit, Role, User, Vehicle
from tracking.places.nearest import nearest

Obstacle = Delivery.Obstacle


@dataclass(frozen=True)
class Person:
    party: Party
    name: str = ""
    mobile: str = ""
    email: str = ""
    logins: Sequence[User] = ()
    may_track: bool = True
    # Why nothing at all can be sent.
    obstacle: str = ""


class Audience:
    def __init__(self, firings: Sequence[Firing]) -> None:
        vehicles = {firing.vehicle_id: firing.vehicle for firing in firings}
        self.holders = _permit_holders(vehicles)
        fitted = Fitment.objects.current().filter(vehicle__in=vehicles).select_related("dealer")
        self._dealers: dict[int, Dealer | None] = {one.vehicle_id: one.dealer for one in fitted}
        logins = User.objects.filter(
            Q(role=Role.RTO)
            | Q(role=Role.OWNER, owner__in={vehicle.owner_id for vehicle in vehicles.values()})
            | Q(role=Role.DEALER, dealer__in=filter(None, self._dealers.values())),
            is_active=True,
        )
        self._logins: dict[tuple[str, int | None], list[User]] = defaultdict(list)
        for user in logins.prefetch_related("offices").order_by("pk"):
            user.office_ids = frozenset(office.pk for office in user.offices.all())
            acts_for = {Role.OWNER: user.owner_id, Role.DEALER: user.dealer_id}
            self._logins[user.role, acts_for.get(Role(user.role))].append(user)
        named = {user for firing in firings for user in firing.rule.users.all()}
        ours = Vehicle.objects.filter(pk__in=vehicles).order_by()
        self._seen_by = {
            user: set(ours.visible_to(user).values_list("pk", flat=True)) for user in named
        }

    def of(self, firing: Firing) -> Iterator[Person]:
        vehicle, alert, parties = firing.vehicle, firing.alert, firing.rule.parties
        is_earlier = vehicle.owned_since and alert.first_at < vehicle.owned_since
        bar = Obstacle.BEFORE_TRANSFER if is_earlier else ""
        if Party.PERMIT_HOLDER in parties:
            yield self._permit_holder(vehicle, bar)
        if Party.RTO in parties:
            officers = [
                one for one in self._logins[Role.RTO, None] if one.covers(vehicle.office_id)
            ]
            yield from [_user(Party.RTO, one) for one in officers] or [_nobody(Party.RTO)]
        if Party.ENFORCEMENT in parties:
            yield _enforcement_unit(alert)
        if Party.DEALER in parties:
            yield self._dealer(vehicle, bar)
        for user in firing.rule.users.all():
            if vehicle.pk not in self._seen_by[user]:
                yield _user(Party.NAMED, user, Obstacle.MAY_NOT_SEE)
            else:
                yield _user(Party.NAMED, user, "" if user.is_official else bar)

    def _permit_holder(self, vehicle: Vehicle, bar: str) -> Person:
        holder = self.holders[vehicle.pk]
        # The site shows a vehicle to its owner, and not to another who holds its permit.
        logins = self._logins[Role.OWNER, holder.pk] if holder.pk == vehicle.owner_id else []
        return Person(
            Party.PERMIT_HOLDER, holder.name, holder.mobile, holder.email, logins, obstacle=bar
        )

    def _dealer(self, vehicle: Vehicle, bar: str) -> Person:
        if not (firm := self._dealers.get(vehicle.pk)):
            return _nobody(Party.DEALER)
        logins = self._logins[Role.DEALER, firm.pk]
        return Person(
            Party.DEALER, firm.name, firm.mobile, firm.email, logins, may_track=False, obstacle=bar
        )


def _permit_holders(vehicles: dict[int, Vehicle]) -> dict[int, Owner]:
    """`registry.contacts.permit_holder`, for many."""
    today = timezone.localdate()
    permits = Permit.objects.filter(
        vehicle__in=vehicles, valid_from__lte=today, valid_until__gte=today
    )
    named = {
        p.vehicle_id: p.holder for p in permits.select_related("holder").order_by("valid_from")
    }
    return {pk: named.get(pk) or vehicle.owner for pk, vehicle in vehicles.items()}


def _nobody(party: Party) -> Person:
    return Person(party, obstacle=Obstacle.NOBODY)


def contact_of(user: User) -> tuple[str, str]:
    """Mobile and e-mail. An owner's login has none but the owner's."""
    if user.role == Role.OWNER and user.owner:
        return user.mobile or user.owner.mobile, user.email or user.owner.email
    return user.mobile, user.email


def _user(party: Party, user: User, obstacle: str = "") -> Person:
    return Person(party, str(user), *contact_of(user), [user], user.may_track, obstacle)


def _enforcement_unit(alert: Alert) -> Person:
    if alert.lat is None or alert.lon is None:
        return Person(Party.ENFORCEMENT, obstacle=Obstacle.NO_POSITION)
    if not (near := nearest("enforcement", alert.lat, alert.lon)):
        return _nobody(Party.ENFORCEMENT)
    return Person(Party.ENFORCEMENT, near.place.name, near.place.mobile, near.place.email)
