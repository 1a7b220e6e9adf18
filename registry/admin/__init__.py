from registry.admin import (
    accounts,
    devices,
    enlistment,
    helpdesk,
    organisations,
    stock,
    tagging,
    vahan,
    vehicles,
)

__all__ = [
    "accounts",
    "devices",
    "enlistment",
    "helpdesk",
    "organisations",
    "stock",
    "tagging",
    "vahan",
    "vehicles",
]
