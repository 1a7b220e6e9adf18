"""Whom to reach about a vehicle."""

from dataclasses import dataclass

from django.utils import timezone

from registry.models import Owner, Vehicle


@dataclass(frozen=True)
class Contact:
    role: str
    name: str
    mobile: str
    is_crew: bool

    def __str__(self) -> str:
        return f"{self.role} {self.name}"


def owner_contact(vehicle: Vehicle) -> Contact:
    return Contact("Owner", vehicle.owner.name, vehicle.owner.mobile, is_crew=False)


def people_to_call(vehicle: Vehicle) -> list[Contact]:
    """The crew, driver first, or else the owner (SOP use cases 1 and 2)."""
    crew = [
        Contact(member.get_duty_display(), member.name, member.mobile, is_crew=True)
        for member in vehicle.crew.all()
    ]
    return crew or [owner_contact(vehicle)]


def permit_holder(vehicle: Vehicle) -> Owner:
    """The holder of the permit in force, who is the owner unless the permit names another."""
    today = timezone.localdate()
    in_force = vehicle.permits.filter(valid_from__lte=today, valid_until__gte=today)
    permit = in_force.select_related("holder").order_by("-valid_from").first()
    return permit.holder if permit and permit.holder else vehicle.owner
