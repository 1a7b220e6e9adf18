import asyncio
import io
import json
import logging
import subprocess
import sys

import pytest
from celery import shared_task
from django.db import IntegrityError, ProgrammingError, connection, transaction
from django.test import Client

from registry.models import Device
from tests.support import frames
from tests.support.site import users_environment
from vlts.operations.logs import JsonLines, PlainLines
from vlts.operations.scrubbing import scrub

NAME = "Madeup Personname"
logger = logging.getLogger("tracking.test")


@pytest.fixture(params=[JsonLines, PlainLines])
def log(request):
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(request.param())
    logging.root.addHandler(handler)
    yield handler.stream.getvalue
    logging.root.removeHandler(handler)


def test_a_database_error_names_its_constraint_and_not_its_values(log, bus):
    try:
        with transaction.atomic():
            Device.objects.create(imei=bus.imei, model=bus.device.model)
    except IntegrityError:
        logger.exception("Not saved")
    assert "SQLSTATE 23505 registry_device registry_device_imei_key" in log()
    assert "test_logs.py:" in log()
    assert bus.imei not in log()


def test_a_missed_migration_can_be_told_from_the_log(log, db):
    with pytest.raises(ProgrammingError) as caught, transaction.atomic():
        connection.cursor().execute("SELECT absent FROM registry_owner WHERE name = %s", [NAME])
    logger.error("Not read", exc_info=caught.value)
    assert "absent" in log()
    assert NAME not in log()


def test_errors_objects_and_frames_are_logged_without_their_contents(log, bus):
    error = ExceptionGroup(NAME, [KeyError(NAME)])
    logger.error(
        "Broke: %r %s %r", error, bus.vehicle.owner, b"NRM" + NAME.encode(), exc_info=error
    )
    assert "KeyError" in log()
    assert NAME not in log()
    assert bus.vehicle.owner.name not in log()


def test_a_request_is_logged_by_its_route(log, db):
    Client().get("/shared/madeupsecret/")
    Client().get("/no/such/madeupsecret?mobile=9000100001")
    Client(enforce_csrf_checks=True).post("/accounts/login/", headers={"Origin": "madeupsecret"})
    Client().post("/accounts/login/", {"username": "madeupsecret", "password": "wrong"})
    assert "GET /shared/<" in log()
    assert "GET (no route) answered 404" in log()
    assert "madeupsecret" not in log()


@shared_task
def breaks(name):
    raise ValueError(name)


def test_celery_and_asyncio_do_not_repeat_an_errors_words(log):
    async def break_in_a_callback():
        asyncio.get_running_loop().call_soon(int, NAME)
        await asyncio.sleep(0)

    breaks.apply([NAME])
    asyncio.run(break_in_a_callback())
    assert "breaks raised unexpected" in log()
    assert "Exception in callback int" in log()
    assert NAME not in log()


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("to 9000100001, +919000100001 or 90001 00001", "to [number], [number] or [number]"),
        ("IMEI 990000000000001", "IMEI [number]"),
        ("ML05T0001, ml-05 ab 12, 21BH2345AA", "[plate], [plate], [plate]"),
        ("at 25.569000,91.883000", "at [position],[position]"),
        ("from made.up@example.org", "from [email]"),
        ("GET http://u:p@example.org/send?to=1 failed", "GET http://example.org failed"),
        ("Bearer abc123 password=hunter", "Bearer [secret] password [secret]"),
        ("link Zk3-9aQ_xYw81LmnoPqrStu", "link [secret]"),
        (f"got {frames.report('990000000000001').decode()}", "got [frame]"),
        (f"got {frames.kerala('990000000000001').decode()}", "got [frame]"),
        ("Case 12 in 097845123.journal from 127.0.0.1 took 0.25 s",) * 2,
    ],
)
def test_the_safety_net_catches_what_has_a_shape(text, left):
    assert scrub(text) == left


def test_warnings_and_crashes_are_json_lines_too(tmp_path):
    code = f"""if True:
        import django, threading, warnings
        django.setup()
        warnings.warn("Careful")
        thread = threading.Thread(target=int, args=[{NAME!r}])
        thread.start(), thread.join(), float({NAME!r})"""
    environment = users_environment(DJANGO_SETTINGS_MODULE="vlts.settings", VLTS_DATA=str(tmp_path))
    ran = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True)
    lines = [json.loads(line) for line in ran.stderr.splitlines()]
    assert [line["level"] for line in lines] == ["WARNING", "CRITICAL", "CRITICAL"]
    assert NAME.encode() not in ran.stderr
