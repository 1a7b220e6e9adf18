"""Made-up people and vehicles."""

from dataclasses import dataclass
from datetime import timedelta
from itertools import count

from django.utils import timezone

from registry.models import (
    Device,
    DeviceModel,
    Esim,
    Fitment,
    Manufacturer,
    Office,
    Owner,
    User,
    Vehicle,
)

serials = count(1)


def office(code="ML05"):
    return Office.objects.get_or_create(code=code, defaults={"name": f"Office {code}"})[0]


def maker(code="TEST"):
    return Manufacturer.objects.get_or_create(code=code, defaults={"name": f"Maker {code}"})[0]


def user(role, offices=(), **fields):
    made = User.objects.create_user(f"{role}{next(serials)}", role=role, **fields)
    made.offices.set([office(code) for code in offices])
    return made


def device(made_by="TEST", protocol="comma", **fields):
    serial = next(serials)
    model = DeviceModel.objects.get_or_create(
        manufacturer=maker(made_by), name=f"Model {protocol}", protocol=protocol
    )[0]
    made = Device.objects.create(imei=f"99000000{serial:07}", model=model, **fields)
    Esim.objects.create(device=made, iccid=f"8991{serial:015}", sim1=f"575{serial:010}")
    return made


def vehicle(office_code="ML05", crew=True):
    serial = next(serials)
    made = Vehicle.objects.create(
        number=f"{office_code}T{serial:04}",
        category=Vehicle.Category.BUS,
        office=office(office_code),
        owner=Owner.objects.create(name=f"Test Owner {serial}", mobile=f"90001{serial:05}"),
    )
    if crew:
        made.crew.create(name=f"Test Driver {serial}", mobile=f"90002{serial:05}")
    return made


@dataclass
class Bus:
    vehicle: Vehicle
    device: Device
    fitment: Fitment

    @property
    def imei(self):
        return self.device.imei

    @property
    def case(self):
        """Its newest case, read afresh."""
        return self.vehicle.emergencies.latest("pk")


def bus(office_code="ML05", crew=True, dealer=None, **device_fields):
    """A vehicle with a device that was fitted 90 days ago."""
    fitment = Fitment.objects.create(
        vehicle=vehicle(office_code, crew),
        device=device(**device_fields),
        dealer=dealer,
        fitted_at=timezone.now() - timedelta(days=90),
    )
    return Bus(fitment.vehicle, fitment.device, fitment)
