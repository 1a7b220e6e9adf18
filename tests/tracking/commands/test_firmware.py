import hashlib
from urllib.parse import urlsplit

import pytest
from asgiref.sync import async_to_sync
from django.core.files.uploadedfile import SimpleUploadedFile

from registry.models import Role
from tests.support import cast, frames
from tests.tracking.commands.helpers import (
    BINARY,
    ack,
    dispatch,
    fresh,
    later,
    leased,
    profile,
    release,
    tell,
)
from tracking.commands import dispatching
from tracking.commands.refusal import Refused
from tracking.models import DeviceStatus
from tracking.models.firmware import FirmwareRelease

API = "/api/v1/firmware/"


@async_to_sync
async def body(response):
    return b"".join([piece async for piece in response.streaming_content])


def upload(client, device, url=API, content=BINARY, **given):
    file = SimpleUploadedFile("tracker.bin", content)
    return client.post(url, {"model": device.model_id, "version": "2.0.0", "file": file, **given})


def roll_out(admin, device):
    return tell(admin, device, "firmware", release=release(admin, device).pk)


def test_an_agency_fetches_what_a_manufacturer_uploaded(client, maker, device):
    client.force_login(maker)
    assert upload(client, device, "/firmware/").headers["HX-Redirect"] == "/firmware/"
    client.force_login(cast.user(Role.AGENCY))
    (stored,) = client.get(API).json()["results"]
    assert (stored["size"], stored["sha256"]) == (16, hashlib.sha256(BINARY).hexdigest())
    assert body(client.get(f"{API}{stored['id']}/file/")) == BINARY
    page = client.get("/firmware/").text
    assert stored["sha256"] in page
    assert FirmwareRelease.objects.get().token not in page + str(stored)


@pytest.mark.parametrize("role", [role for role in Role if role != Role.ADMIN])
def test_nobody_else_uploads_and_only_an_agency_fetches(client, admin, device, role):
    stored = release(admin, device, "1.0.0")
    client.force_login(cast.user(role, statewide=True, manufacturer=cast.maker("RIVAL")))
    assert upload(client, device).status_code == 403
    assert upload(client, device, "/firmware/").status_code == 403
    assert client.get(f"{API}{stored.pk}/").status_code == (200 if role == Role.AGENCY else 404)
    if role != Role.AGENCY:
        assert client.get(f"{API}{stored.pk}/file/").status_code == 404


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"version": "1.0.0"}, "already stored"),
        ({"version": "2;SET EO"}, "letters, digits"),
        ({"content": b""}, "empty"),
        ({"content": b"x" * (1024 * 1024 + 1)}, "to 1 MB"),
        ({"sha256": "0" * 64}, "not the one that you gave"),
    ],
)
def test_a_bad_upload_leaves_nothing(client, admin, device, settings, monkeypatch, given, cause):
    monkeypatch.setattr("tracking.commands.firmware.LARGEST_FIRMWARE_MB", 1)
    release(admin, device, "1.0.0")
    client.force_login(admin)
    response = upload(client, device, **given)
    assert (response.status_code, cause in response.text) == (400, True)
    assert len(list(settings.MEDIA_ROOT.glob("firmware/*"))) == 1


def test_a_rollout_is_confirmed_only_when_the_new_version_is_read_back(admin, device, feed):
    command = roll_out(admin, device)
    assert leased(device) == [f"FOTA 2.0.0,{command.dispatch.release.url_for_devices}"]
    feed(frames.report(device.imei))
    with later(minutes=1):
        assert leased(device) == ["GET FV"]
        feed(ack(device.imei, FV="1.0.0"))
        assert (fresh(command).finished_at, command.reported) == (None, {"FV": "1.0.0"})
        feed(ack(device.imei, FV="V2.0.0"))
    assert (fresh(command).state, DeviceStatus.objects.get().firmware) == ("confirmed", "V2.0.0")


def test_the_new_version_in_a_devices_own_frames_confirms_it_too(admin, device, feed):
    command = roll_out(admin, device)
    leased(device)
    feed(frames.report(device.imei).replace(b"1.0.0", b"2.0.0"))
    assert (fresh(command).state, command.reported) == ("confirmed", {"FV": "2.0.0"})


def test_a_rollout_reaches_only_its_model_and_is_spread_out(admin, device):
    for made_by in ["TEST"] * 9 + ["RIVAL"]:
        cast.device(made_by)
    sent = dispatch(admin, kind="firmware", keys=[], release=release(admin, device).pk, everyone=1)
    assert sent.device_count == 10
    assert sent.commands.filter(state="queued").count() == 6


def test_a_rollout_needs_the_profiles_wording(admin, device):
    stored = release(admin, device)
    profile(device, firmware_wording="")
    with pytest.raises(Refused, match="no firmware wording"):
        tell(admin, device, "firmware", release=stored.pk)


def test_only_an_admin_rolls_out_or_withdraws_a_rollout(client, admin, supervisor, maker, device):
    command = roll_out(admin, device)
    given = {"kind": "firmware", "release": command.dispatch.release_id, "everyone": True}
    for user in (maker, supervisor):
        client.force_login(user)
        assert client.post("/api/v1/dispatches/", given, "application/json").status_code == 403
    assert client.post(f"/api/v1/commands/{command.pk}/withdraw/").status_code == 403
    assert client.post(f"/api/v1/dispatches/{command.dispatch_id}/withdraw/").status_code == 403


def test_devices_fetch_the_file_whole_or_in_parts_while_the_rollout_is_open(client, admin, device):
    stored = release(admin, device)
    path = urlsplit(stored.url_for_devices).path
    assert client.get(path).status_code == 404
    command = tell(admin, device, "firmware", release=stored.pk)
    assert body(client.get(path)) == BINARY
    part = client.get(path, headers={"Range": "bytes=8-11"})
    assert (part.status_code, part["Content-Range"], body(part)) == (206, "bytes 8-11/16", b"firm")
    assert client.get(path, headers={"Range": "bytes=16-"}).status_code == 416
    assert client.get(path.replace(stored.token, "0" * 32)).status_code == 404
    dispatching.withdraw_dispatch(command.dispatch_id, user=admin)
    assert client.get(path).status_code == 404
