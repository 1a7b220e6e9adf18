import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from alerts.control_room import queue
from alerts.models import Console, Emergency, StrayPanic
from tests.support import cast, frames

LISTS = "/control-room/lists/"


def test_the_queue_costs_the_same_queries_for_one_case_as_for_many(client, operator, feed):
    client.force_login(operator)
    counts = []
    for cases in (1, 8):
        for bus in [cast.bus() for _ in range(cases)]:
            feed(frames.panic(bus.imei), frames.kerala(bus.imei, "CRT", "22"))
        with CaptureQueriesContext(connection) as queries:
            client.get(LISTS)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_loading_the_queue_marks_the_console_as_connected(client, operator):
    client.force_login(operator)
    client.get(LISTS)
    assert Console.objects.get().user == operator


def test_only_supervisors_see_and_acknowledge_a_strangers_panic(client, operator, supervisor, feed):
    feed(frames.panic("991234567890123"))
    seen = f"/control-room/strays/{StrayPanic.objects.get().pk}/seen/"
    client.force_login(operator)
    assert "991234567890123" not in client.get(LISTS).text
    assert client.post(seen).status_code == 403
    client.force_login(supervisor)
    assert "991234567890123" in client.get(LISTS).text
    client.post(seen)
    feed(frames.panic("991234567890123"))
    assert "991234567890123" not in client.get(LISTS).text


@pytest.mark.parametrize("part", ["cases/{case}/", "vehicles/{number}/"])
def test_a_name_stays_text_in_panel_and_popup(client, operator, bus, case, part):
    bus.vehicle.crew.update(name="<img src=x onerror=alert(1)>")
    client.force_login(operator)
    page = client.get("/control-room/" + part.format(case=case.pk, number=bus.vehicle)).text
    assert "&lt;img src=x" in page
    assert "<img" not in page


def test_a_long_queue_shows_its_head_the_newest_and_ones_own_and_counts_them_all(
    client, operator, feed, monkeypatch
):
    monkeypatch.setattr(queue, "HEAD", 1)
    monkeypatch.setattr(queue, "NEWEST", 1)
    buses = [cast.bus() for _ in range(4)]
    feed(*(frames.panic(bus.imei) for bus in buses))
    Emergency.objects.filter(pk=buses[2].case.pk).update(claimed_by=operator, alarming=False)
    client.force_login(operator)

    def shown(query):
        page = client.get(f"/control-room/lists/{query}")
        assert (len(page.context["state"]["cases"]), page.context["state"]["alarms"]) == (4, 3)
        return [f'id="case-{bus.case.pk}"' in page.text for bus in buses]

    assert shown("") == [True, False, True, True]
    assert shown("?whole=yes") == [True] * 4
