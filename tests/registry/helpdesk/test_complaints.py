from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile

from ersslink.models import Message
from registry.helpdesk import actions
from registry.helpdesk.tasks import watch_complaints
from registry.helpdesk.waiting import waiting_for
from registry.models import Role
from registry.models.helpdesk import Complaint
from tests.registry.helpdesk.records import routes_for
from tests.support import cast
from vlts.demo.seeds.helpdesk import seed

FORM = {"title": "Loose button", "text": "It <b>hangs</b>."}


def told():
    recipients = set(Message.objects.values_list("recipient", flat=True))
    Message.objects.all().delete()
    return recipients


def all_that_shows(client, complaint):
    paths = [f"/complaints/{complaint.pk}/", f"/api/v1/complaints/{complaint.pk}/"]
    pages = [client.get(path) for path in [*paths, "/complaints/", "/api/v1/complaints/"]]
    assert [page.status_code for page in pages] == [200] * 4
    return "".join(page.text for page in pages)


def fault(bus, remarks="", case_id=7):
    return actions.open_for_fault(bus.vehicle, bus.device, "device_fault", remarks, case_id)


def test_an_owners_complaint_goes_to_dealer_and_manufacturer(acting, bus):
    form = FORM | {"vehicle": bus.vehicle.number.lower()}
    page = acting(Role.OWNER).post("/complaints/new/", form, follow=True)
    assert "It &lt;b&gt;hangs" in page.text
    assert told() == {"dealer@example.org", "9000400001", "maker@example.org"}


@pytest.mark.parametrize("role", [Role.OWNER, Role.DEALER, Role.MANUFACTURER, Role.RTO])
def test_nobody_complains_about_a_vehicle_that_is_not_theirs(acting, role):
    form = FORM | {"vehicle": cast.bus("ML08", made_by="OTHER").vehicle.number}
    assert "None of the vehicles" in acting(role).post("/complaints/new/", form).text
    assert acting(role).post("/api/v1/complaints/", form).status_code == 400
    assert not Complaint.objects.exists()


@pytest.mark.parametrize("role", [Role.DEALER, Role.MANUFACTURER, Role.RTO])
def test_a_complaint_with_no_vehicle_stays_with_its_author_and_the_desk(acting, role, operator):
    number = acting(role).post("/api/v1/complaints/", FORM).json()["id"]
    assert acting(role).get(f"/complaints/{number}/").status_code == 200
    assert acting(Role.OWNER).get(f"/complaints/{number}/").status_code == 404
    assert [line.count for line in waiting_for(operator)] == [1, 0, 1]


def test_only_the_desk_logs_calls(acting, users, bus):
    form = FORM | {"vehicle": bus.vehicle.number, "caller_name": "Test Caller"}
    for role in users:
        is_desk = role in (Role.OPERATOR, Role.SUPERVISOR)
        assert acting(role).post("/complaints/call/", form).status_code == (302 if is_desk else 403)
        assert acting(role).post("/api/v1/complaints/", form).status_code == (
            201 if is_desk else 403
        )


def test_a_caller_hears_by_sms_and_stays_unknown_to_the_owner(acting, bus):
    form = {"vehicle": bus.vehicle.number, "caller_name": "Test", "caller_mobile": "090005 00001"}
    page = acting(Role.OPERATOR).post("/complaints/call/", FORM | form).url
    assert told() & {"9000500001", bus.vehicle.owner.mobile} == {"9000500001"}
    assert acting(Role.OWNER).get(page).status_code == 404


def test_outsiders_reach_nothing(client, bus, users, outsiders):
    routes = routes_for(bus, users)
    for outsider in outsiders:
        client.force_login(outsider)
        assert client.get("/api/v1/complaints/").json()["results"] == []
        for route in routes:
            answer = client.post(route, {"text": "Test", "vehicle": bus.vehicle.number})
            answer = client.get(route) if answer.status_code == 405 else answer
            assert answer.status_code == 404 or outsider.role == Role.AGENCY, route
            assert answer.status_code in (403, 404), route


def test_a_vehicles_next_owner_does_not_see_old_complaints(bus, complaint):
    bus.vehicle.owner = cast.vehicle().owner
    bus.vehicle.save()
    assert not Complaint.objects.visible_to(cast.user(Role.OWNER, owner=bus.vehicle.owner))


def test_an_internal_note_and_its_file_never_reach_the_owner(acting, complaint, bus):
    told()
    note = {"text": "Unpaid", "audience": "internal", "attachment": ContentFile(b"%PDF-", "a.pdf")}
    acting(Role.DEALER).post(f"/complaints/{complaint.pk}/reply/", note)
    file = f"/complaints/files/{complaint.entries.last().attachments.get().pk}/"
    assert told() == {"maker@example.org"}
    assert "Unpaid" in all_that_shows(acting(Role.MANUFACTURER), complaint)
    assert acting(Role.MANUFACTURER).get(file).getvalue() == b"%PDF-"
    assert "Unpaid" not in all_that_shows(acting(Role.OWNER), complaint)
    assert acting(Role.OWNER).get(file).status_code == 404


def test_a_file_is_judged_by_its_content(acting, complaint):
    reply = {"text": "See this", "attachment": ContentFile(b"<script>", "a.pdf")}
    page = acting(Role.OWNER).post(f"/complaints/{complaint.pk}/reply/", reply).text
    assert "must be a PDF" in page
    assert "See this" in page
    assert complaint.entries.count() == 1


def test_a_missed_deadline_is_escalated_once(complaint, users, outsiders, time_machine):
    told()
    time_machine.move_to(complaint.opened_at + timedelta(hours=47, minutes=59))
    watch_complaints()
    assert told() == set()
    time_machine.shift(120)
    watch_complaints()
    assert {address for address in told() if "rto" in address} == {"rto.ML05@example.org"}
    watch_complaints()
    assert told() == set()
    assert [line.count for line in waiting_for(users[Role.DEALER])] == [1, 1]


def test_resolving_stops_the_clock_and_reopening_restarts_it(acting, complaint, time_machine):
    api = f"/api/v1/complaints/{complaint.pk}/"
    assert (
        acting(Role.DEALER).post(f"{api}resolve/", {"text": "Done"}).json()["state"] == "resolved"
    )
    assert acting(Role.DEALER).post(f"{api}resolve/", {"text": "Done"}).status_code == 400
    time_machine.move_to(complaint.opened_at + timedelta(days=3), tick=False)
    watch_complaints()
    acting(Role.OWNER).post(f"/complaints/{complaint.pk}/reopen/", {"text": "Still loose"})
    complaint.refresh_from_db()
    assert (complaint.state, complaint.escalated_at) == ("open", None)
    assert complaint.due_at == complaint.opened_at + timedelta(days=5)


def test_a_panic_cases_remarks_stay_with_officials(acting, users, bus):
    complaint = fault(bus, "The passenger was afraid")
    assert not any("afraid" in str(message.payload) for message in Message.objects.all())
    for role, user in users.items():
        assert ("afraid" in all_that_shows(acting(role), complaint)) == user.is_official


def test_a_fault_needs_no_dealer_and_a_second_joins_it(db):
    bus = cast.bus()
    assert fault(bus) == fault(bus, case_id=8)
    assert Complaint.objects.get().entries.filter(kind="fault").count() == 2


def test_an_owner_cannot_wave_a_fault_away(acting, bus):
    answer = acting(Role.OWNER).post(f"/complaints/{fault(bus).pk}/resolve/", {"text": "Fine"})
    assert answer.status_code == 403


def test_an_old_fault_is_not_reopened_beside_a_new_one(users, bus):
    old = fault(bus)
    actions.resolve(old.pk, user=users[Role.DEALER], text="Done")
    assert fault(bus) != old
    with pytest.raises(ValidationError, match="newer complaint"):
        actions.reopen(old.pk, user=users[Role.OWNER], text="Again")


def test_search_takes_a_plate_as_typed(acting, bus, complaint):
    for typed, found in [(f"ml-5 t {bus.vehicle.number[5:]}", 1), (complaint.pk, 1), ("a\0b", 0)]:
        page = acting(Role.RTO).get("/complaints/", {"q": typed}).context["page"]
        assert len(page) == found


def test_the_demos_complaints_are_seeded_once_and_send_nothing(bus, users):
    for role in (Role.OWNER, Role.DEALER):
        users[role].username = role.value
        users[role].save()
    seed()
    seed()
    assert (Complaint.objects.count(), told()) == (3, set())
