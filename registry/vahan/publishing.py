"""Tells VAHAN of devices and their fitments. Without a link, nothing is queued."""

from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import CharField, Exists, OuterRef, QuerySet, Value
from django.db.models.functions import MD5, Concat

from ersslink.models import Message
from ersslink.vahan.publishing import Record, is_configured, tell_vahan, wire_time
from registry.models import Device, Fitment
from registry.models.vahan import VahanPublication

FITMENT_EVENTS = ("activated", "approved", "removed")
FITMENT_LIFETIME = timedelta(days=30)
# A batch that runs out of time is made again, from what is true by then.
BATCH_LIFETIME = timedelta(hours=6)
BATCH_SIZE = 500
MOST_PER_SWEEP = 20_000
DEVICE_DETAILS = {
    "imei": "imei",
    "uin": "uin",
    "serial": "serial",
    "manufacturer_code": "model__manufacturer__code",
    "model": "model__name",
    "type_approval_number": "model__type_approval_number",
    "iccid": "esim__iccid",
    "sim1": "esim__sim1",
    "sim2": "esim__sim2",
    "sim_valid_until": "esim__valid_until",
}


def publish_fitment(fitment: Fitment, event: str) -> None:
    """Call it in the transaction that makes the change."""
    if event not in FITMENT_EVENTS:
        raise ValueError(f"VAHAN is not told of {event!r}")
    if not is_configured():
        return
    device, vehicle = fitment.device, fitment.vehicle
    esim = getattr(device, "esim", None)
    record = {
        "event": event,
        "fitment": fitment.pk,
        "imei": device.imei,
        "uin": device.uin or None,
        "iccid": esim.iccid if esim else None,
        "vehicle_number": vehicle.number if vehicle.has_plate else None,
        "chassis_number": vehicle.chassis_number or None,
        "office": vehicle.office.code,
        "fitted_at": wire_time(fitment.fitted_at),
        "activated_at": wire_time(fitment.activated_at),
        "approved_at": wire_time(fitment.approved_at),
        "removed_at": wire_time(fitment.removed_at),
    }
    # By vehicle, so that an old device's removal never overtakes its replacement's activation.
    tell_vahan("fitment", [record], lifetime=FITMENT_LIFETIME, subject=f"vahan:{vehicle.pk}")


def publish_devices(devices: Iterable[Device] | None = None) -> None:
    """Those that are new or changed. The sweep passes none, and so finds them all by itself."""
    stock = Device.objects.filter(in_lab_since=None)
    if devices is not None:
        stock = stock.filter(pk__in=[device.pk for device in devices])

    def describe(row: dict[str, Any]) -> Record:
        return {name: str(row[path] or "") or None for name, path in DEVICE_DETAILS.items()}

    watched = list(DEVICE_DETAILS.values())
    publish_changes(VahanPublication.Topic.DEVICES, stock, "id", watched, describe)


@transaction.atomic
def publish_changes(
    topic: str,
    rows: QuerySet[Any],
    device_id: str,
    watched: Sequence[str],
    describe: Callable[[dict[str, Any]], Record],
    also: Sequence[str] = (),
) -> None:
    """Queues in batches the rows whose `watched` columns are not as VAHAN last heard them."""
    if not (is_configured() and _is_free(topic)):
        return
    told = VahanPublication.objects.filter(topic=topic)
    failed = _batches(topic).filter(state=Message.State.FAILED)
    told.filter(message__in=failed).delete()
    parts = [part for column in watched for part in (column, Value("|"))]
    same = told.filter(device_id=OuterRef(device_id), fingerprint=OuterRef("fingerprint"))
    changed = list(
        rows.annotate(fingerprint=MD5(Concat(*parts, output_field=CharField())))
        .filter(~Exists(same))
        .order_by(device_id)
        .values(device_id, "fingerprint", *watched, *also)[:MOST_PER_SWEEP]
    )
    for start in range(0, len(changed), BATCH_SIZE):
        batch = changed[start : start + BATCH_SIZE]
        records = [describe(row) for row in batch]
        message = tell_vahan(topic, records, lifetime=BATCH_LIFETIME, subject=f"vahan:{topic}")
        VahanPublication.objects.bulk_create(
            [
                VahanPublication(
                    device_id=row[device_id],
                    topic=topic,
                    fingerprint=row["fingerprint"],
                    message=message,
                )
                for row in batch
            ],
            update_conflicts=True,
            unique_fields=["device", "topic"],
            update_fields=["fingerprint", "message"],
        )


def _batches(topic: str) -> QuerySet[Message]:
    return Message.objects.filter(link="vahan", subject=f"vahan:{topic}")


def _is_free(topic: str) -> bool:
    """Not while a twin worker sweeps, nor while VAHAN has yet to accept the last sweep's work."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(hashtext(%s))", [f"vahan {topic}"])
        has_turn = cursor.fetchone()[0]
    return has_turn and not _batches(topic).filter(state=Message.State.PENDING).exists()
