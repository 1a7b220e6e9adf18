from registry.models import aftercare, enlistment, helpdesk, sign_in, stock, tagging, vahan
from registry.models.accounts import ApiToken, Role, User
from registry.models.devices import Device, DeviceModel, Esim
from registry.models.fitments import Fitment
from registry.models.organisations import Dealer, Manufacturer, Office
from registry.models.vehicles import CrewMember, Owner, Permit, Vehicle

__all__ = [
    "ApiToken",
    "CrewMember",
    "Dealer",
    "Device",
    "DeviceModel",
    "Esim",
    "Fitment",
    "Manufacturer",
    "Office",
    "Owner",
    "Permit",
    "Role",
    "User",
    "Vehicle",
    "aftercare",
    "enlistment",
    "helpdesk",
    "sign_in",
    "stock",
    "tagging",
    "vahan",
]
