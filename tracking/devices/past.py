"""Keeps from an owner what a device did for the seller, or in another vehicle."""

from datetime import datetime

from registry.models import Device, Fitment, Role, User, Vehicle

TIMES = ("last_fix_at", "wire_cut_at", "bad_checksum_at")


def known_since(fitment: Fitment, vehicle: Vehicle, user: User) -> datetime | None:
    """None for all but owners. The firms that must mend a device keep its whole health."""
    if user.role != Role.OWNER:
        return None
    return max(fitment.fitted_at, vehicle.owned_since or fitment.fitted_at)


def forget_before(since: datetime | None, device: Device) -> Device:
    """Changes only the copy in memory, which must not be saved afterwards."""
    if since is None or (status := getattr(device, "status", None)) is None:
        return device
    for name in TIMES:
        if (moment := getattr(status, name)) and moment < since:
            setattr(status, name, None)
    if status.last_contact_at < since:
        Device.status.related.set_cached_value(device, None)
    return device
