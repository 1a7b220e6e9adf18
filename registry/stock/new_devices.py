"""Registers the devices and eSIMs of a manufacturer's sheet."""

from collections.abc import Iterator, Sequence

from django.db.models import Q
from django.utils import timezone
from stdnum import luhn

from registry.models import Device, DeviceModel, Esim
from registry.models.stock import StockUpload
from registry.sheets import Column, Problem, Row, Sheet
from registry.stock.columns import DEVICE_COLUMNS, repeats_in
from registry.stock.intake import among, batches, note_on

# The conformance lab keeps a test device's number under an ICCID that starts so.
STAND_IN_ICCID = "000"
TITLES = {column.name: column.title for column in DEVICE_COLUMNS}


class NewDevices:
    columns: Sequence[Column] = DEVICE_COLUMNS

    def __init__(self, upload: StockUpload) -> None:
        self.upload = upload
        self.models = list(DeviceModel.objects.filter(manufacturer=upload.manufacturer))
        self.own = Device.objects.filter(model__in=self.models)
        # A name that is spelt exactly wins over one that only looks like it.
        self.by_name = {_loosely(model.name): model for model in self.models}
        self.by_name |= {model.name: model for model in self.models}

    def model_of(self, row: Row) -> DeviceModel | None:
        if name := row.values["model"]:
            return self.by_name.get(name) or self.by_name.get(_loosely(name))
        return self.upload.model

    def problems_in(self, sheet: Sheet) -> list[Problem]:
        problems = list(repeats_in(sheet))
        registered = self.own.exclude(serial="").values_list("model_id", "serial", "imei")
        serials = {(model_id, serial): imei for model_id, serial, imei in registered}
        for rows in batches(sheet.rows):
            problems += self._clashes(rows, serials)
        return problems

    def _clashes(self, rows: list[Row], serials: dict[tuple[int, str], str]) -> Iterator[Problem]:
        holders, unfinished = _holders_of(rows), self._unfinished(rows)
        for row in rows:
            imei, model = row.values["imei"], self.model_of(row)
            known = unfinished.get(imei)
            if ("imei", imei) in holders and not known:
                yield Problem(row.number, f"IMEI “{imei}”: It is already registered.")
                continue
            if model is None:
                yield Problem(row.number, self._no_model(row.values["model"]))
                continue
            if holder := serials.get((model.pk, row.values["serial"])):
                holders["serial", row.values["serial"]] = holder
            for name in ("serial", "uin", "iccid", "sim1", "sim2"):
                if holders.pop((name, value := row.values[name]), imei) != imei:
                    cause = f"{TITLES[name]} “{value}”: It is already registered."
                    yield Problem(row.number, cause)
            if known and (cause := _contradiction(known, row, model)):
                yield Problem(row.number, cause)

    def _no_model(self, name: str | None) -> str:
        if name is None:
            return "Model is missing. Choose one when you upload, or add a Model column."
        names = ", ".join(model.name for model in self.models[:10])
        return f"Model “{name}”: It is not one of this manufacturer's models ({names})."

    def _unfinished(self, rows: list[Row]) -> dict[str, Device]:
        """The maker's own devices that have no real eSIM yet, such as those from the lab."""
        lacks_sim = Q(esim=None) | Q(esim__iccid__startswith=STAND_IN_ICCID)
        found = self.own.filter(lacks_sim, among("imei", rows))
        return {device.imei: device for device in found.select_related("model")}

    def notes_on(self, rows: list[Row]) -> list[str]:
        today = timezone.localdate()
        known = {imei for batch in batches(rows) for imei in self._unfinished(batch)}
        remarks = {
            "The IMEI fails its check digit, so see that it is typed right": (
                row for row in rows if not luhn.is_valid(row.values["imei"])
            ),
            "The SIM has already expired": (
                row for row in rows if row.values["sim_valid_until"] < today
            ),
            "The device is on record without an eSIM, and this completes it": (
                row for row in rows if row.values["imei"] in known
            ),
        }
        return [note for what, which in remarks.items() for note in note_on(what, list(which))]

    def lock(self, rows: list[Row]) -> None:
        known = self.own.filter(among("imei", rows)).order_by("pk")
        list(known.select_for_update(no_key=True).values_list("pk"))

    def write(self, rows: list[Row]) -> None:
        known = self._unfinished(rows)
        devices = [self._filled(known.get(row.values["imei"]) or Device(), row) for row in rows]
        Device.objects.bulk_create([device for device in devices if device.imei not in known])
        fields = ["serial", "uin", "warranty_until", "upload", "updated_at"]
        Device.objects.bulk_update(known.values(), fields, batch_size=200)
        Esim.objects.filter(device__in=known.values()).delete()
        Esim.objects.bulk_create(map(_esim_of, devices, rows))

    def _filled(self, device: Device, row: Row) -> Device:
        model = self.model_of(row)
        assert model, "A row without a model is refused."
        device.imei, device.serial = row.values["imei"], row.values["serial"]
        device.uin = row.values["uin"] or device.uin
        device.warranty_until = row.values["warranty_until"] or device.warranty_until
        device.model, device.upload, device.updated_at = model, self.upload, timezone.now()
        return device


def _holders_of(rows: list[Row]) -> dict[tuple[str, str], str | None]:
    """The IMEI, if any, that has each identifier on record, whoever made it."""
    holders: dict[tuple[str, str], str | None] = {}
    same = among("imei", rows) | among("uin", rows) & ~Q(uin="")
    for imei, uin in Device.objects.filter(same).values_list("imei", "uin"):
        holders["imei", imei] = holders["uin", uin] = imei
    numbers = ("sim1", "sim2")
    sims = Esim.objects.filter(
        among("iccid", rows) | among("sim1", rows, *numbers) | among("sim2", rows, *numbers)
    )
    for holder, iccid, *profiles in sims.values_list("device__imei", "iccid", "sim1", "sim2"):
        holders["iccid", iccid] = holder
        # The number of an eSIM that is in no device may have been given out again.
        for number in profiles if holder else ():
            holders["sim1", number] = holders["sim2", number] = holder
    return holders


def _contradiction(known: Device, row: Row, model: DeviceModel) -> str:
    if known.model != model:
        return f"Model: This device is on record as a {known.model}."
    for name in ("serial", "uin"):
        if (kept := getattr(known, name)) and row.values[name] not in (kept, None):
            return f"{TITLES[name]}: This device is on record with “{kept}”."
    return ""


def _esim_of(device: Device, row: Row) -> Esim:
    names = ("iccid", "imsi", "sim1", "sim2", "operator1", "operator2")
    texts = {name: row.values[name] or "" for name in names}
    return Esim(device_id=device.pk, valid_until=row.values["sim_valid_until"], **texts)


def _loosely(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
