"""What ingest's urgent lane does with a synthetic panic: opens a real case, and takes it back.

The vehicle and its case exist only inside a transaction that is rolled back, so no query anywhere
has to remember to leave them out, and whatever waits for the commit never happens.
"""

import logging
from collections.abc import Mapping, Sequence
from datetime import timedelta

from django.db import connection, transaction
from django.utils import timezone

from alerts.models import Emergency
from registry.models import Device, DeviceModel, Fitment, Manufacturer, Office, Owner, Vehicle
from tracking.ingest.arrivals import Arrival
from tracking.ingest.directory import Directory
from tracking.ingest.interpreter import Interpreter
from tracking.ingest.stages import Stage
from tracking.live.hints import send_hint
from vlts.models.operations import Drill

logger = logging.getLogger(__name__)


def group_for(token: str) -> str:
    return f"drill-{token}"


def rehearse(arrivals: Mapping[str, Arrival], stages: Sequence[Stage]) -> None:
    """Takes arrivals by token. It never raises, so it never brings a real panic round again."""
    try:
        awaited = Drill.objects.filter(heard_at=None, fault="")
        for drill in awaited.filter(token__in=list(arrivals)):
            if awaited.filter(pk=drill.pk).update(heard_at=timezone.now()):
                if _opens_a_case(-drill.pk, arrivals[drill.token], stages):
                    # Unlike the case, this is committed: it shows that a commit would have worked.
                    Drill.objects.filter(pk=drill.pk).update(opened_at=timezone.now())
                send_hint(group_for(drill.token), {"type": "rehearsed"})
    except Exception:
        logger.exception("A synthetic panic could not be recorded")


def _opens_a_case(key: int, arrival: Arrival, stages: Sequence[Stage]) -> bool:
    try:
        with transaction.atomic():
            with connection.cursor() as cursor:
                # Real panics queue behind this one.
                cursor.execute("SET LOCAL lock_timeout = '250ms'")
            # A directory of its own, so that the real one never learns of this device.
            interpreter = Interpreter(Directory())
            [imei] = interpreter.imeis_signalling([arrival])
            _fit_stand_in(key, imei)
            interpreter.look_up_devices([arrival])
            readings = interpreter.readings_of(arrival)
            for stage in stages:
                stage.overtake(readings)
            connection.check_constraints()
            is_open = Emergency.objects.unclosed().filter(vehicle=key, alarming=True).exists()
            transaction.set_rollback(True)
    except Exception:
        logger.exception("A synthetic panic opened no case")
        return False
    return is_open


def _fit_stand_in(key: int, imei: str) -> None:
    """Negative ids use up no real one. No two drills share a value, so none waits for another."""
    name, code = f"Synthetic panic {-key}", f"#{-key % 100_000}"
    rows = [
        Office(pk=key, code=code, name=name),
        Owner(pk=key, name=name, mobile="0000000000"),
        Manufacturer(pk=key, code=code, name=name),
        DeviceModel(pk=key, manufacturer_id=key, name=name),
        Device(pk=key, imei=imei, model_id=key),
        Vehicle(pk=key, number=code, category=Vehicle.Category.BUS, office_id=key, owner_id=key),
        Fitment(
            pk=key, device_id=key, vehicle_id=key, fitted_at=timezone.now() - timedelta(days=1)
        ),
    ]
    for row in rows:
        type(row)._default_manager.bulk_create([row])
