"""Who may see, send and withdraw commands, and handle firmware."""

from django.db.models import F, Q, QuerySet

from registry.models import Device, DeviceModel, Fitment, Role, User
from tracking.models import Command
from tracking.models.commands import Dispatch


def is_admin(user: User) -> bool:
    return user.is_active and user.role == Role.ADMIN


def may_send_to_many(user: User) -> bool:
    return is_admin(user) or user.is_supervisor


def may_send(user: User) -> bool:
    return may_send_to_many(user) or (user.is_active and user.role == Role.MANUFACTURER)


def may_see_firmware(user: User) -> bool:
    return user.is_active and user.role in (Role.ADMIN, Role.MANUFACTURER, Role.AGENCY)


def devices_in_lab() -> QuerySet[Device]:
    fitted = Fitment.objects.current().values("device_id")
    return Device.objects.exclude(in_lab_since=None).exclude(pk__in=fitted)


def devices_seen_by(user: User) -> QuerySet[Device]:
    if user.is_active and user.role == Role.AGENCY:
        return devices_in_lab()
    return Device.objects.visible_to(user)


def devices_commanded_by(user: User) -> QuerySet[Device]:
    if may_send_to_many(user):
        return devices_seen_by(user)
    return devices_seen_by(user) & devices_in_lab() if may_send(user) else Device.objects.none()


def commands_seen_by(user: User) -> QuerySet[Command]:
    """They hold phone numbers and show emergencies, so firms see only those of a test."""
    if user.is_official and user.statewide:
        return Command.objects.all()
    commands = Command.objects.filter(device__in=devices_seen_by(user))
    if user.is_official:
        return commands
    if user.role in (Role.MANUFACTURER, Role.AGENCY):
        return commands.filter(
            device__in=devices_in_lab(), created_at__gte=F("device__in_lab_since")
        )
    return commands.none()


def commands_withdrawable_by(user: User) -> QuerySet[Command]:
    """A stop is withdrawn only by its case."""
    commands = commands_seen_by(user).exclude(dispatch=None)
    return commands.filter(_may_undo(user)) if may_send(user) else commands.none()


def dispatches_seen_by(user: User) -> QuerySet[Dispatch]:
    if may_send_to_many(user) and user.statewide:
        return Dispatch.objects.all()
    return Dispatch.objects.filter(created_by=user) if may_send(user) else Dispatch.objects.none()


def dispatches_withdrawable_by(user: User) -> QuerySet[Dispatch]:
    return dispatches_seen_by(user).filter(_may_undo(user))


def _may_undo(user: User) -> Q:
    return Q() if is_admin(user) else ~Q(kind=Command.Kind.FIRMWARE)


def models_released_by(user: User) -> QuerySet[DeviceModel]:
    if is_admin(user):
        return DeviceModel.objects.all()
    if user.is_active and user.role == Role.MANUFACTURER:
        return DeviceModel.objects.filter(manufacturer=user.manufacturer_id)
    return DeviceModel.objects.none()
