"""A new vendor needs no code: its profile is typed into the admin."""

import pytest
from django.urls import reverse

from alerts.models import Alert
from registry.models import Role
from tests.support import cast, frames
from tests.support.frames import IST, ago
from tracking.models import DeviceProfile, Position

USUAL_WORDING = {"stop": "SET EO", "set": "SET {parameters}"}
USUAL_WORDING |= {"get": "GET {parameters}", "clear": "CLR {parameters}"}


@pytest.fixture
def save_profile(client, bus):
    client.force_login(cast.user(Role.ADMIN))
    model = bus.device.model

    def save(**fields):
        fields = {f"{verb}_wording": text for verb, text in USUAL_WORDING.items()} | fields
        form = {"manufacturer": model.manufacturer_id, "name": model.name, "protocol": "comma"}
        form |= {"profile-TOTAL_FORMS": 1, "profile-INITIAL_FORMS": 0}
        form |= {f"profile-0-{name}": value for name, value in fields.items()}
        return client.post(reverse("admin:registry_devicemodel_change", args=[model.pk]), form)

    return save


def test_a_models_alert_table_and_clock_decide_how_its_frames_read(save_profile, bus, feed):
    save_profile(alert_ids="17 = overspeed\r\n018: Tilt", clock="ist")
    moment = ago(hours=8)
    wall_clock = moment + IST.utcoffset(None)
    feed(frames.report(bus.imei, "TL,18", time=wall_clock, stored=True))
    assert (Alert.objects.get().kind, Position.objects.get().time) == ("tilt", moment)


def test_a_vendor_that_defeats_inference_raises_a_panic_by_its_field_order(save_profile, bus, feed):
    save_profile(separator="|", report_fields="-, lon, lat, emergency, imei, speed")
    feed(f"$ODD|91.883|25.569|1|{bus.imei}|12.5*".encode())
    assert (bus.case.lat, bus.case.lon, bus.case.speed_kmh) == (25.569, 91.883, 12.5)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"alert_ids": "10 = overspeed"}, "always mean emergency"),
        ({"alert_ids": "17 = speeding"}, "speeding is not an event"),
        ({"alert_ids": "overspeed"}, "like 17 = overspeed"),
        ({"report_fields": "imei, lat"}, "must include imei, lat and lon"),
        ({"set_wording": "SET"}, "must hold {parameters}"),
    ],
)
def test_a_bad_profile_is_refused_with_its_cause(save_profile, fields, cause):
    assert cause in save_profile(**fields).text
    assert not DeviceProfile.objects.exists()
