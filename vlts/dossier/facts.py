"""Who and what a case is about: the content of dossier.json, which the PDF puts into words."""

from datetime import UTC, datetime
from typing import Any

from django.conf import settings

from registry.contacts import permit_holder
from registry.models import Device, Owner
from vlts.dossier.manifest import FORMAT, VERSION
from vlts.dossier.snapshot import Snapshot


def utc(moment: datetime | None) -> str | None:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ") if moment else None


def facts_of(snapshot: Snapshot) -> dict[str, Any]:
    case, vehicle, user = snapshot.case, snapshot.case.vehicle, snapshot.made_by
    device_ids = {case.device_id}
    device_ids.update(snapshot.frames.order_by().values_list("device", flat=True).distinct())
    changes = vehicle.changes.filter(at__gte=case.opened_at).order_by("at")
    return {
        "format": FORMAT,
        "version": VERSION,
        "centre": f"VLTS {settings.STATE_NAME}",
        "made_at": utc(snapshot.made_at),
        "made_by": {"name": str(user), "username": user.username, "role": user.role},
        "purpose": snapshot.purpose,
        "case": {
            "number": case.pk,
            "reference": str(case.reference),
            "state": case.state,
            "pressed_at": utc(case.first_signal_time),
            "opened_at": utc(case.opened_at),
            "closed_at": utc(case.closed_at),
            "delayed": case.delayed,
            "stop_reason": case.stop_reason,
            "critical_alerts": case.critical_kinds,
        },
        "vehicle": {
            "number": vehicle.number,
            "category": vehicle.category,
            "make": vehicle.make,
            "colour": vehicle.colour,
            "chassis_number": vehicle.chassis_number,
            "engine_number": vehicle.engine_number,
            "office": str(vehicle.office),
        },
        "owner": _party(vehicle.owner),
        "permit_holder": _party(permit_holder(vehicle)),
        "crew": list(vehicle.crew.values("duty", "name", "mobile")),
        "devices": list(map(_device, Device.objects.filter(pk__in=device_ids).order_by("pk"))),
        "handed_over_by": list(case.referrals.values("centre", "reference", "contacts")),
        "changes_since": [
            {"at": utc(change.at), "what": change.get_kind_display(), "detail": change.detail}
            for change in changes
        ],
    }


def _party(owner: Owner) -> dict[str, str]:
    return {"name": owner.name, "mobile": owner.mobile, "address": owner.address}


def _device(device: Device) -> dict[str, Any]:
    esim = getattr(device, "esim", None)
    return {
        "imei": device.imei,
        "manufacturer": device.model.manufacturer.name,
        "model": device.model.name,
        "serial": device.serial,
        "iccid": esim.iccid if esim else "",
        "sim_numbers": device.sim_numbers,
    }
