from datetime import timedelta

import pytest
import time_machine

from registry.models import DeviceModel
from tests.support import cast, frames
from tracking.lab import actions, findings
from tracking.lab.stage import LabStage
from tracking.protocols.encoding import encode_batch, encode_comma, encode_fixed_width
from tracking.protocols.records import Event, Kind, Record


def record(imei, event=Event.LOCATION, **fields):
    usual = {"time": frames.ago(seconds=0), "fix": True, "lat": 25.5, "lon": 91.8, "history": False}
    return Record(Kind.POSITION, imei, event=event, **usual | fields)


def listed(run, field):
    return [(found.problem, found.count) for found in run.departures.filter(field=field)]


def test_sound_frames_tick_their_packet_and_alert_with_no_departure(run, feed, report):
    feed(*(encode_comma(record(run.imei, event)) for event in (Event.LOCATION, Event.POWER_CUT)))
    checklist = report(run).context["checklist"]
    assert {item.name: item.count for item in checklist.packets if item.count} == {"PVT": 2}
    assert [item.name for item in checklist.events if item.count] == ["Location", "Power cut"]
    assert (checklist.done, checklist.departure_count, checklist.conforms) == (3, 0, False)


def test_a_departure_is_listed_once_by_field_with_its_count_and_first_frame(run, feed, report):
    first, *later = (
        frames.report(run.imei, speed=speed).replace(b",21,404,", b",<i>,404,")
        for speed in (1, 2, 3)
    )
    feed(first)
    feed(*later)
    found = run.departures.get(field="GSM signal")
    assert (found.packet, found.count, found.sample) == ("PVT", 3, first)
    page = report(run).text
    assert "must be a whole number from 0 to 31" in page
    assert "&lt;i&gt;" in page


def test_a_fixed_width_model_is_held_to_its_own_protocol(maker, feed):
    model = DeviceModel.objects.create(manufacturer=cast.maker(), name="K", protocol="fixed_width")
    run = actions.register("991000000000003", model, user=maker)
    batch = [record(run.imei, event, history=True) for event in (Event.TILT, Event.OVERSPEED)]
    feed(encode_fixed_width(record(run.imei)), encode_batch(batch), frames.panic(run.imei))
    run.refresh_from_db()
    assert run.packets == {"NRM": 1, "BTH": 1}
    assert run.events == {"location": 1, "tilt": 1, "overspeed": 1}
    assert "the protocol is fixed-width" in run.departures.get().problem


def test_an_unreadable_frame_is_a_departure(run, feed):
    feed(b"\x00\xffnoise", link_imei=run.imei)
    assert run.departures.get().packet == "Unreadable"


@pytest.mark.parametrize(
    ("behind", "words"),
    [
        (timedelta(hours=-5, minutes=-30), "5 h 30 min ahead"),
        (timedelta(weeks=1024), "1,024 weeks behind"),
        (timedelta(days=-3), "in the future"),
        (timedelta(hours=2), "marked live"),
    ],
)
def test_a_wrong_clock_is_a_departure(run, feed, behind, words):
    for seconds in range(5, 0, -1):
        feed(frames.report(run.imei, time=frames.ago(seconds=seconds) - behind))
    assert any(words in problem for problem, _ in listed(run, "Clock"))


def test_a_stored_frame_and_one_with_no_time_are_no_fault_of_the_clock(run, feed):
    feed(frames.report(run.imei, stored=True, time=frames.ago(hours=2)))
    feed(frames.report(run.imei, fix=False, time=None))
    assert listed(run, "Clock") == []


def test_a_fresh_run_starts_empty_and_the_old_one_stops_changing(run, maker, feed):
    feed(frames.report(run.imei))
    fresh = actions.start_afresh(run, user=maker)
    feed(frames.panic(run.imei))
    run.refresh_from_db()
    fresh.refresh_from_db()
    assert (run.packets, fresh.packets) == ({"PVT": 1}, {"EPB": 1})


def test_what_the_limits_leave_out_is_owned_up_to(run, feed, report, monkeypatch):
    monkeypatch.setattr(findings, "MOST_DEPARTURES", 1)
    monkeypatch.setattr(findings, "MOST_CHECKED_PER_BATCH", 2)
    feed(b"x" * 3000, *[frames.report(run.imei)] * 3, link_imei=run.imei)
    assert len(run.departures.get().sample) == findings.LONGEST_SAMPLE_BYTES
    page = report(run).text
    assert "of which 2 came too fast" in page
    assert "The list is full" in page


def test_the_lab_costs_no_query_per_frame(run, feed, django_assert_max_num_queries):
    readings = feed.pipeline.overtake([feed.arrival(frames.report(run.imei)) for _ in range(30)])
    with django_assert_max_num_queries(6):
        LabStage().inspect(readings)
    run.refresh_from_db()
    assert run.frames == 30


def test_a_maker_never_sees_frames_from_the_devices_time_in_a_vehicle(
    client, maker, model, feed, report, operator
):
    bus = cast.bus()
    client.force_login(operator)
    client.get(f"/devices/{bus.imei}/")
    feed(frames.report(bus.imei, speed=11))
    bus.fitment.removed_at = frames.ago(seconds=0)
    bus.fitment.save()
    with time_machine.travel(timedelta(minutes=1)):
        run = actions.register(bus.imei, model, user=maker)
        feed.pipeline.directory.look_up([bus.imei])
        feed(frames.report(bus.imei, speed=22, stored=True, time=frames.ago(hours=1)))
        feed(frames.report(bus.imei, speed=33))
        for page in (report(run).text, client.get(f"/devices/{bus.imei}/").text):
            assert [f",E,{speed}.0," in page for speed in (11, 22, 33)] == [False, False, True]
