import pytest
from auditlog.models import LogEntry
from django.contrib import admin
from django.urls import reverse

from ersslink.models import Message
from registry.models import ApiToken, Role, User, Vehicle
from tests.support import cast, frames


@pytest.fixture
def client(client, db):
    client.force_login(cast.user(Role.ADMIN))
    return client


def test_every_list_search_and_record_opens(client, bus, feed, meghalaya):
    feed(frames.panic(bus.imei), frames.kerala(bus.imei, "CRT", "22"), frames.panic("9" * 15))
    assert client.get("/admin/").status_code == 200
    for model, page in admin.site._registry.items():
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        urls = [reverse(f"{name}_changelist"), reverse(f"{name}_changelist") + "?q=ML05"]
        if row := model.objects.first():
            urls.append(reverse(f"{name}_change", args=[row.pk]))
        for url in urls:
            assert client.get(url, follow=True).status_code == 200, (page, url)
        assert client.get(reverse(f"{name}_add")).status_code in (200, 403), page


def test_a_vehicle_is_stored_under_its_clean_number_and_audited(client, bus):
    form = {"number": "ml-5 a 12", "category": "taxi", "speed_limit_kmh": 70}
    form |= {"office": bus.vehicle.office_id, "owner": bus.vehicle.owner_id}
    for inline in ("crew", "permits", "fitments"):
        form |= {f"{inline}-TOTAL_FORMS": 0, f"{inline}-INITIAL_FORMS": 0}
    client.post(reverse("admin:registry_vehicle_add"), form)
    entry = LogEntry.objects.get_for_object(Vehicle.objects.get(number="ML05A0012")).get()
    assert entry.actor.role == Role.ADMIN
    again = client.post(reverse("admin:registry_vehicle_add"), form | {"number": "ML05A0012"})
    assert "already exists" in again.text


def test_ending_a_fitment_by_hand_is_published_to_vahan(client, bus, settings):
    settings.VAHAN_PUBLISH_URL, settings.VAHAN_PUBLISH_SECRET = "http://127.0.0.1:1/", "x" * 16
    form = {"device": bus.device.pk, "vehicle": bus.vehicle.pk}
    form |= {"fitted_at_0": "2026-01-01", "fitted_at_1": "10:00"}
    form |= {"removed_at_0": "2026-02-01", "removed_at_1": "10:00"}
    client.post(reverse("admin:registry_fitment_change", args=[bus.fitment.pk]), form)
    assert "removed" in str(Message.objects.get(link="vahan").payload)


def test_a_token_is_shown_once_and_never_stored(client, operator):
    form = {"user": operator.pk, "name": "Test"}
    page = client.post(reverse("admin:registry_apitoken_add"), form, follow=True).text
    secret = page.partition("not shown again: ")[2][:40]
    assert ApiToken.objects.get().digest == ApiToken.digest_of(secret) != secret


def test_createsuperuser_makes_a_statewide_admin(db):
    user = User.objects.create_superuser("first", password="a made-up password")
    assert (user.role, user.statewide, user.is_staff) == ("admin", True, True)


def test_a_vehicles_owner_cannot_be_changed_behind_the_transfers_back(client, bus):
    client.force_login(cast.user(Role.ADMIN))
    page = client.get(f"/admin/registry/vehicle/{bus.vehicle.pk}/change/")
    assert "owner" not in page.context["adminform"].form.fields
