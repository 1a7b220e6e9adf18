"""Turns routine reports straight into rows, with no record or reading for any of them."""

from collections.abc import Collection, Sequence

import numpy as np

from tracking.history.points import MICROSECOND, NOT_STATED
from tracking.ingest.admission import is_relay
from tracking.ingest.arrivals import Arrival, Reading
from tracking.ingest.clocks import FURTHEST_AHEAD, FURTHEST_BEHIND, TOLERANCE, Clocks
from tracking.ingest.directory import UNSETTLED, Directory
from tracking.ingest.rows import NO_TIME, ROW, Mask, Rows, flag
from tracking.models import Transport
from tracking.protocols.records import Event
from tracking.protocols.routine.columns import read_columns
from tracking.protocols.routine.forms import Form, Forms

NAMES = {"speed": "speed_kmh", "altitude": "altitude_m"}
FLAGS = ("ignition", "main_power")


class RoutineReports:
    def __init__(self, directory: Directory, clocks: Clocks) -> None:
        self.directory = directory
        self.clocks = clocks
        self.forms = Forms(directory.profile_of)

    def among(self, arrivals: Sequence[Arrival]) -> list[Arrival]:
        """The listener has recognised them already, unless they were read from the journal."""
        for arrival in arrivals:
            if not (arrival.routine or arrival.records or arrival.urgent):
                arrival.routine = self.forms.recognise_whole(arrival.raw)
        return [a for a in arrivals if a.routine and a.transport is not Transport.SMS]

    def learn_from(self, readings: Sequence[Reading]) -> None:
        for reading in readings:
            arrival = reading.arrival
            if not (arrival.routine or reading.refusal or len(arrival.records or ()) != 1):
                self.forms.learn(arrival.raw, reading.record, arrival.profile)

    def read(self, arrivals: Sequence[Arrival], busy: Collection[str]) -> tuple[Rows, Mask]:
        """A row for each, and whether it is all there is to know. `busy` IMEIs' rows never are."""
        rows = np.zeros(len(arrivals), ROW)
        if not arrivals:
            return rows, np.zeros(0, np.bool_)
        forms, matches, imeis = zip(*(a.routine for a in arrivals if a.routine), strict=True)
        columns = read_columns(forms, matches)
        seconds = columns.pop("time")
        for name in FLAGS:
            columns[name] = np.nan_to_num(columns[name], nan=NOT_STATED)
        for name, column in columns.items():
            rows[NAMES.get(name, name)] = column
        rows["time_us"] = np.nan_to_num(seconds).astype(np.int64) * 1_000_000
        _fill_from_forms(rows, forms)
        _fill_from_arrivals(rows, arrivals, forms)
        is_settled = self._fill_from_directory(rows, imeis, forms)
        is_plain = is_settled & _has_plain_time(rows) & _is_admitted(arrivals, imeis)
        if busy:
            is_plain &= np.array([imei not in busy for imei in imeis])
        return rows, is_plain

    def _fill_from_directory(self, rows: Rows, imeis: Sequence[str], forms: Sequence[Form]) -> Mask:
        """Says which are from a device that is simply in its vehicle, with a right clock."""
        directory = self.directory
        devices = list(map(directory.devices.get, imeis))
        if None in devices:
            directory.look_up({imei for imei in imeis if imei not in directory.devices})
            devices = list(map(directory.devices.get, imeis))
        profiles = directory.profiles
        packed = [
            device.settled
            if device and profiles.get(device.model_id) is form.profile
            else UNSETTLED
            for device, form in zip(devices, forms, strict=True)
        ]
        device_ids, vehicle_ids, since_us = np.frombuffer(b"".join(packed), "<i8").reshape(-1, 3).T
        rows["device_id"], rows["vehicle_id"] = device_ids, vehicle_ids
        is_fitted = (vehicle_ids > 0) & (rows["time_us"] >= since_us)
        is_settled: Mask = is_fitted & ~np.isin(device_ids, self.clocks.shifted_devices())
        return is_settled


def _fill_from_forms(rows: Rows, forms: Sequence[Form]) -> None:
    places = {form: place for place, form in enumerate(set(forms))}
    which = np.fromiter(map(places.__getitem__, forms), np.intp, len(forms))
    rows["fix"] = np.array([flag(form.fix) for form in places])[which]
    rows["emergency"] = np.array([flag(form.emergency) for form in places])[which]
    rows["stored"] = np.array([form.is_stored for form in places])[which]
    rows["firmware"] = np.array([form.firmware or "" for form in places], "S")[which]
    rows["has_fix"] = rows["is_sound"] = ~np.isnan(rows["lat"]) & (rows["fix"] != 0)
    rows["event"], rows["is_report"] = Event.LOCATION.value.encode(), True
    rows["stated_us"], rows["battery_percent"] = NO_TIME, np.nan


def _fill_from_arrivals(rows: Rows, arrivals: Sequence[Arrival], forms: Sequence[Form]) -> None:
    peers = [arrival.peer for arrival in arrivals]
    rows["received_us"] = [arrival.received_us for arrival in arrivals]
    rows["peer"] = np.array(peers, "S")
    rows["host"] = [hash(peer.rpartition(":")[0]) for peer in peers]
    is_tcp = np.array([arrival.transport is Transport.TCP for arrival in arrivals])
    rows["transport"] = np.where(is_tcp, Transport.TCP.encode(), Transport.HTTP.encode())
    verdicts = map(Form.checksum_ok, forms, [arrival.raw for arrival in arrivals])
    rows["checksum_ok"] = [NOT_STATED if verdict is None else verdict for verdict in verdicts]


def _has_plain_time(rows: Rows) -> Mask:
    """Any other time is for the clocks to judge."""
    lag_us = rows["received_us"] - rows["time_us"]
    is_prompt = (lag_us >= -(FURTHEST_AHEAD // MICROSECOND)) & (lag_us <= TOLERANCE // MICROSECOND)
    is_past = (lag_us >= 0) & (lag_us <= FURTHEST_BEHIND // MICROSECOND)
    is_plain: Mask = np.where(rows["stored"], is_past, is_prompt)
    return is_plain


def _is_admitted(arrivals: Sequence[Arrival], imeis: Sequence[str]) -> Mask:
    """Only a relay's connection speaks for other devices than its first."""
    pairs = enumerate(zip(arrivals, imeis, strict=True))
    carried = [place for place, (arrival, imei) in pairs if arrival.link_imei not in (imei, "")]
    hosts = [arrivals[place].peer.rpartition(":")[0] for place in carried]
    strangers = {host for host in set(hosts) if not is_relay(host)}
    is_admitted = np.ones(len(arrivals), np.bool_)
    if strangers:
        is_admitted[carried] = [host not in strangers for host in hosts]
    return is_admitted
