import json
from datetime import timedelta

import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from tracking.commands import attempts, dispatching, inputs
from tracking.commands.firmware import store_release
from tracking.models import DeviceProfile
from tracking.protocols.encoding import encode_fixed_width
from tracking.protocols.records import Kind, Record

SQUARE = [[91.88, 25.56], [91.89, 25.56], [91.89, 25.57], [91.88, 25.57], [91.88, 25.56]]
SQUARE_SENT = (
    "025.560000-091.880000#025.560000-091.890000#025.570000-091.890000#025.570000-091.880000"
)
BINARY = b"made-up firmware"


def dispatch(user, **given):
    return dispatching.send(inputs.read_plan(user, {"kind": "get", "keys": ["SL"], **given}))


def tell(user, device, kind="set", **given):
    """Sends one device a command, SET SL:60 unless told otherwise, and returns it."""
    usual = {"values": {"SL": "60"}} if kind == "set" else {}
    given = {"kind": kind, "keys": [], "devices": [device.imei], **usual, **given}
    return dispatch(user, **given).commands.get()


def leased(device):
    """What would go over the device's link now."""
    return [command.text for command in attempts.lease([device.imei])]


def fresh(command):
    command.refresh_from_db()
    return command


def later(**span):
    return time_machine.travel(timezone.now() + timedelta(**span))


def ack(imei, *, time=None, stored=False, **values):
    record = Record(Kind.ACK, imei, time or timezone.now(), history=stored, parameters=values)
    return encode_fixed_width(record)


def feature(ring=SQUARE, **properties):
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def profile(device, **wordings):
    DeviceProfile.objects.update_or_create(model=device.model, defaults=wordings)


def release(user, device, version="2.0.0"):
    profile(device, firmware_wording="FOTA {version},{url}")
    file = SimpleUploadedFile("tracker.bin", BINARY)
    return store_release(user=user, model=device.model, version=version, file=file)
