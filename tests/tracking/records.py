from datetime import timedelta

from django.core.files.base import ContentFile
from django.utils import timezone

from registry.models import Role
from tests.support import cast
from tracking.models import Command
from tracking.models.commands import Dispatch
from tracking.models.firmware import FirmwareRelease
from tracking.models.lab import LabRun


def routes_for(bus, users):
    now, model, maker = timezone.now(), bus.device.model, users[Role.MANUFACTURER]
    flag = bus.device.flags.create(kind="clock", detail="Out", first_at=now, last_at=now)
    tested = cast.device(made_by=model.manufacturer.code, in_lab_since=now)
    run = LabRun.objects.create(
        model=model, device=tested, imei=tested.imei, protocol="comma", started_by=maker
    )
    release = FirmwareRelease.objects.create(
        model=model, version="2", file=ContentFile(b"x", "a.bin"), size=1, uploaded_by=maker
    )
    dispatch = Dispatch.objects.create(
        kind="get",
        route="link",
        summary="GET SL",
        audience=bus.imei,
        created_by=users[Role.SUPERVISOR],
        expires_at=now + timedelta(days=1),
    )
    command = Command.objects.create(
        device=bus.device, dispatch=dispatch, kind="get", text="GET SL"
    )
    endings = {
        f"/devices/{bus.imei}/": f"status frames health-check commands flags/{flag.pk}/clear",
        f"/lab/runs/{run.pk}/": "findings remove",
        f"/commands/{dispatch.pk}/": "withdraw",
        f"/api/v1/dispatches/{dispatch.pk}/": "withdraw",
        f"/api/v1/commands/{command.pk}/": "withdraw",
        f"/api/v1/firmware/{release.pk}/": "file",
        f"/api/v1/vehicles/{bus.vehicle.number}/": "positions",
    }
    under = [f"{base}{end}/" for base, ends in endings.items() for end in ends.split()]
    return [*endings, *under, f"/commands/single/{command.pk}/withdraw/"]
