import csv
import hashlib
import io
import json
import subprocess
import tracemalloc
import zipfile
from datetime import UTC, datetime, timedelta

import pytest
from django.db import IntegrityError, transaction
from pypdf import PdfReader

from alerts.emergencies import claims, forwarding, stopping
from alerts.models import CaseFrame, Emergency, Step
from alerts.visitors.receiving import Sender, receive
from alerts.visitors.telling import read_telling
from ersslink.signing import signed_headers
from registry.models import Role
from tests.support import cast, frames
from tests.support.outside import deliver_outbox
from tracking.models.replay import HistoryLook
from vlts.dossier import issuing, tables
from vlts.dossier.snapshot import Snapshot
from vlts.dossier.verifying import verify


@pytest.fixture
def case(bus, feed):
    feed(frames.panic(bus.imei, time=frames.ago(seconds=10)))
    return bus.case


def take(case, user, purpose=""):
    dossier = issuing.issue_dossier(case.pk, user=user, purpose=purpose)
    with dossier.file, zipfile.ZipFile(dossier.file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rows(files, name):
    return list(csv.DictReader(io.StringIO(files[f"{name}.csv"].decode("utf-8-sig"))))


def bodies(files, name):
    places = [(int(row["offset"]), int(row["bytes"])) for row in rows(files, name)]
    return [files[f"{name}.txt"][start : start + size] for start, size in places]


def words(files):
    pages = PdfReader(io.BytesIO(files["summary.pdf"])).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def test_a_dossier_tells_a_closed_case_from_press_to_stop(
    client, meghalaya, bus, feed, operator, supervisor, erss, settings, tmp_path
):
    bus.vehicle.crew.create(name="പരീക്ഷണ സഹായി परीक्षण", duty="helper", mobile="9000299999")
    road = [(25.55 + step * 0.003, 91.86 + step**2 * 0.0004) for step in range(9)]
    when = [frames.ago(seconds=300 - 30 * step) for step in range(9)]
    feed(*(frames.report(bus.imei, time=when[n], at=road[n]) for n in range(4)))
    arrivals = [feed(frames.panic(bus.imei, time=when[n], at=road[n]))[0] for n in range(4, 9)]
    case = bus.case
    claims.log_call(case.pk, user=operator, answered=False, remarks="Rang out")
    forwarding.forward(case.pk, user=operator)
    deliver_outbox()
    said = f'{{ "id":"1","incident":"{case.reference}", "action":"stop", "car": 7}}'.encode()
    headers = signed_headers(settings.ERSS_SECRET, said)
    client.post("/erss/callback/", said, "application/json", headers=headers)
    deliver_outbox()
    arrivals += feed(frames.off(bus.imei, at=road[8]))

    client.force_login(supervisor)
    answer = client.post(f"/cases/{case.pk}/", {"purpose": "Test Police Station, FIR 1"})
    (tmp_path / "case.zip").write_bytes(answer.getvalue())
    with zipfile.ZipFile(tmp_path / "case.zip") as archive:
        archive.extractall(tmp_path / "case")
    files = {path.name: path.read_bytes() for path in (tmp_path / "case").iterdir()}

    subprocess.run(["sha256sum", "--strict", "-c", "SHA256SUMS"], cwd=tmp_path / "case", check=True)
    digest = hashlib.sha256(files["SHA256SUMS"]).hexdigest()
    assert verify(tmp_path / "case.zip", digest).faults == []
    assert digest in client.get(f"/cases/{case.pk}/").text
    assert [name for name in files if name.encode() not in files["README.txt"]] == ["README.txt"]

    assert bodies(files, "frames") == [arrival.raw for arrival in arrivals]
    arrived = [datetime.fromisoformat(row["received_utc"]) for row in rows(files, "frames")]
    assert arrived == list(case.frames.exclude(raw=None).values_list("received_at", flat=True))
    [alert] = (request.body for request in erss.received)
    assert bodies(files, "erss") == [alert, erss.answer, said]
    kinds = [row["kind"] for row in rows(files, "erss")]
    assert kinds == ["alert", "answer", "stop"]

    features = json.loads(files["track.geojson"])["features"]
    expected = [(round(lat, 6), round(lon, 6)) for lat, lon in [*road, road[8]]]
    assert [tuple(one["geometry"]["coordinates"][::-1]) for one in features] == expected
    assert [(float(row["lat"]), float(row["lon"])) for row in rows(files, "track")] == expected
    timeline = [step["text"] for step in json.loads(files["timeline.json"])]
    assert timeline == [step.text for step in case.timeline.all()][:-1]
    [call] = rows(files, "calls")
    assert (call["kind"], call["username"]) == ("call_unanswered", operator.username)

    wanted = [bus.vehicle.number, bus.imei, bus.vehicle.owner.name, "FIR 1", "Rang out", "E-1"]
    wanted += ["Help arrived", "EAST KHASI HILLS", "Umsning", "25.562000, 91.866400", "10 of 10"]
    assert [part for part in wanted if part not in words(files)] == []
    assert b"NotoSansMalayalam" in files["summary.pdf"]


def test_each_issue_is_on_record_with_its_digest(client, case, supervisor):
    client.force_login(supervisor)
    url, trick = f"/api/v1/cases/{case.pk}/dossiers/", f"<b>{issuing.BEFORE_DIGEST}{'0' * 64}"
    answers = [client.post(url, {"purpose": purpose}) for purpose in ("", trick)]
    claims.add_note(case.pk, user=supervisor, remarks=case.timeline.last().text)
    issued = [
        (one["by"], one["purpose"], one["digest"]) for one in client.get(url).json()["results"]
    ]
    first, second = (answer["X-Dossier-Digest"] for answer in answers if answer.getvalue())
    assert issued == [(str(supervisor), trick, second), (str(supervisor), "", first)]
    assert HistoryLook.objects.filter(user=supervisor, how="Dossier").count() == 2
    page = f"/cases/{case.pk}/?issues="
    assert "&lt;b&gt;" in client.get(f"{page}1").text
    assert client.get(f"{page}2").status_code == 204
    assert client.post(url, {"purpose": "x" * 201}).status_code == 400


@pytest.mark.parametrize("role", Role)
def test_only_a_supervisor_or_an_admin_issues_one(client, bus, case, role):
    client.force_login(cast.user(role, ["ML05"], owner=bus.vehicle.owner))
    api, page = f"/api/v1/cases/{case.pk}/dossiers/", f"/cases/{case.pk}/"
    answer = client.post(api, headers={"Accept": "application/zip"})
    answer.getvalue()
    if role in (Role.SUPERVISOR, Role.ADMIN):
        assert (answer.status_code, issuing.issues_of(case).count()) == (200, 1)
    else:
        is_official = role in (Role.OPERATOR, Role.RTO)
        assert answer.status_code == (403 if is_official else 404)
        assert client.get(page).status_code == (200 if is_official else 403)
        assert (client.post(page).status_code, issuing.issues_of(case).count()) == (403, 0)


def test_another_offices_supervisor_finds_nothing(client, case):
    client.force_login(cast.user(Role.SUPERVISOR, ["ML08"]))
    for url in (f"/api/v1/cases/{case.pk}/dossiers/", f"/cases/{case.pk}/"):
        assert (client.get(url).status_code, client.post(url).status_code) == (404, 404)
    assert client.get("/api/v1/cases/", {"case": case.pk}).json()["results"] == []


def test_an_old_case_is_found_by_vehicle_number_or_ist_day(client, bus, case, feed, operator):
    stopping.stop(case.pk, user=operator, reason="test")
    feed(frames.off(bus.imei), frames.panic(cast.bus().imei))
    Emergency.objects.filter(pk=case.pk).update(opened_at=datetime(2020, 3, 4, 19, tzinfo=UTC))
    client.force_login(operator)
    for asked in (
        {"vehicle": bus.vehicle.number.lower()},
        {"case": f"Case {case.pk}"},
        {"case": case.reference},
        {"from": "2020-03-05", "to": "2020-03-05"},
        {"before": case.pk + 1},
    ):
        assert client.get("/cases/", asked).context["cases"] == [case]
        assert [one["id"] for one in client.get("/api/v1/cases/", asked).json()["results"]] == [
            case.pk
        ]
    assert client.get("/cases/", {"to": "2020-03-04"}).context["cases"] == []
    assert "whole reference" in client.get("/api/v1/cases/", {"case": "x"}).json()["case"][0]


def test_text_stays_text_in_a_csv_and_exact_in_json(bus, case, supervisor):
    claims.add_note(case.pk, user=supervisor, remarks="=1+1 नमस्ते")
    files = take(case, supervisor)
    assert rows(files, "timeline")[-1]["text"] == "'=1+1 नमस्ते"
    assert json.loads(files["timeline.json"])[-1]["text"] == "=1+1 नमस्ते"
    assert rows(files, "frames")[0]["imei"] == f"{bus.imei}\t"


def test_a_refusal_by_erss_is_kept_and_not_passed_off_as_a_forward(case, supervisor, erss):
    erss.status, erss.answer = 503, b"\xff\x00down"
    forwarding.forward(case.pk, user=supervisor)
    deliver_outbox()
    files = take(case, supervisor)
    sent, answer = rows(files, "erss")
    assert sent["outcome"] == "waiting: ERSS refused the message (HTTP 503)"
    assert (answer["http_status"], bodies(files, "erss")[1]) == ("503", erss.answer)
    assert "Still open" in words(files)


def test_the_database_refuses_to_rewrite_a_callback(case):
    case.callbacks.create(action="report", body=b"{}")
    with pytest.raises(IntegrityError, match="never changed"), transaction.atomic():
        case.callbacks.update(body=b"")


def test_a_press_without_a_fix_is_not_given_a_place_unawares(bus, feed, supervisor):
    feed(frames.report(bus.imei, time=frames.ago(seconds=60)))
    feed(frames.panic(bus.imei, fix=False))
    assert "this is the last before" in words(take(bus.case, supervisor))
    lost = cast.bus()
    feed(frames.panic(lost.imei, fix=False, at=(0, 0)))
    assert "No position is known for this case" in words(take(lost.case, supervisor))


def test_a_visitors_case_has_a_dossier_though_it_has_no_device(client, supervisor):
    told = {"reference": "T-1", "vehicle": "AS01T0001", "lat": 25.6, "lon": 91.9}
    told["contacts"] = [{"role": "driver", "name": "Test Visitor", "phone": "9000277777"}]
    receive(Sender(1, "Test Centre", "9000288888", cast.office()), read_telling(told))
    client.force_login(supervisor)
    [case] = client.get("/cases/", {"vehicle": "AS01T0001"}).context["cases"]
    text = words(take(case, supervisor))
    assert all(part in text for part in ("Centre, reference T-1", "Test Visitor", "25.600000"))


def test_a_transfer_since_the_case_is_pointed_out(bus, case, supervisor):
    bus.vehicle.changes.create(kind="transferred", detail="From A to B", actor=supervisor)
    assert "Ownership transferred: From A to B" in words(take(case, supervisor))


def test_a_long_timeline_is_cut_only_on_paper(case, supervisor, monkeypatch):
    monkeypatch.setattr("vlts.dossier.summary.STEPS_AT_EACH_END", 30)
    note = "परीक्षण टिप्पणी " * 9
    Step.objects.bulk_create(Step(emergency=case, kind="note", text=note) for _ in range(64))
    files = take(case, supervisor)
    assert "Lines left out here: 5." in words(files)
    assert len(rows(files, "timeline")) == 65


def test_frames_are_never_all_in_memory_and_later_ones_are_left_out(
    bus, case, feed, supervisor, tmp_path
):
    same = {"emergency": case, "device": bus.device, "index": 0, "is_signal": True}
    times = [case.opened_at - timedelta(seconds=n) for n in range(1, 2501)]
    CaseFrame.objects.bulk_create(
        CaseFrame(received_at=time, time=time, raw=b"x" * 4000, **same) for time in times
    )
    snapshot = Snapshot.of(case, supervisor, "")
    feed(frames.panic(bus.imei))
    tracemalloc.start()
    try:
        tables.write_tables(snapshot, tmp_path)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < (tmp_path / "frames.txt").stat().st_size / 2
    assert len((tmp_path / "frames.csv").read_text().splitlines()) == 1 + 2501
