"""Who asks for a report, with which filters, and so which records it may draw on."""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone

from alerts.models.alerts import Alert, AlertQuerySet
from alerts.models.emergencies import Emergency, EmergencyQuerySet
from registry.days import day_of, end_of, start_of
from registry.models import Fitment, Role, User, Vehicle
from registry.models.fitments import FitmentQuerySet
from registry.models.vehicles import VehicleQuerySet

VEHICLE_FILTERS = {"vehicle": "number", "office": "office__code", "category": "category"}


@dataclass(frozen=True)
class Ask:
    user: User
    filters: dict[str, Any]
    now: datetime = field(default_factory=timezone.now)

    @property
    def today(self) -> date:
        return day_of(self.now)

    @property
    def span(self) -> tuple[date, date]:
        return self.filters["from"], self.filters["to"]

    @property
    def start(self) -> datetime:
        return start_of(self.span[0])

    @property
    def end(self) -> datetime:
        return end_of(self.span[1])

    def within(self, time_field: str) -> Q:
        return Q(**{f"{time_field}__gte": self.start, f"{time_field}__lt": self.end})

    def of_chosen_vehicles(self, path: str = "vehicle__") -> Q:
        """The filters alone. It goes on a queryset that is scoped already."""
        chosen = {name: value for name in VEHICLE_FILTERS if (value := self.filters.get(name))}
        return Q(**{path + VEHICLE_FILTERS[name]: value for name, value in chosen.items()})

    def vehicles(self) -> VehicleQuerySet:
        return Vehicle.objects.visible_to(self.user).filter(self.of_chosen_vehicles(""))

    def fitments(self) -> FitmentQuerySet:
        """Past ones too, but never what a rival fitted to the same vehicle."""
        own = self.fitments_to_count()
        return own if self.user.may_track else own.filter(vehicle__in=self.vehicles())

    def fitments_to_count(self) -> FitmentQuerySet:
        """For totals only: a firm's own, even in vehicles that it may no longer see."""
        user, chosen = self.user, Fitment.objects.filter(self.of_chosen_vehicles())
        if user.role == Role.DEALER and user.dealer_id:
            return chosen.filter(dealer=user.dealer_id)
        if user.role == Role.MANUFACTURER and user.manufacturer_id:
            return chosen.filter(device__model__manufacturer=user.manufacturer_id)
        return Fitment.objects.filter(vehicle__in=self.vehicles())

    def alerts(self) -> AlertQuerySet:
        alerts = Alert.objects.visible_to(self.user)
        return alerts.filter(self.within("first_at"), self.of_chosen_vehicles())

    def cases(self) -> EmergencyQuerySet:
        return Emergency.objects.visible_to(self.user).filter(self.of_chosen_vehicles())


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]
