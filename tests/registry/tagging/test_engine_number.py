import pytest
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile

from registry.tagging import identifying
from registry.vahan.extracts import load_extracts, submit_extract
from tests.registry.tagging.fitter import Fitter
from tests.support import cast


def look_up(fitter, engine_in_vahan):
    extract = (
        "Registration number,Chassis number,Engine number,Vehicle class,Owner name\n"
        f"{fitter.number},TESTCHASSIS01,{engine_in_vahan},Bus,Test Owner\n"
    )
    submit_extract([ContentFile(extract.encode(), "made-up.csv")], by=None)
    load_extracts()
    cast.office()
    fitter.start()
    fitter.do(identifying.find_vehicle, number=fitter.number)


def fit(fitter, **details):
    fitter.do(identifying.confirm_details, **details)
    fitter.consent()
    fitter.install()
    return fitter.tagging.vehicle


def test_vahans_engine_number_is_registered_and_shown(client, fitter, rto):
    look_up(fitter, "TESTENG12345")
    assert fit(fitter, engine_number="OTHER").engine_number == "TESTENG12345"
    client.force_login(rto)
    assert "TESTENG12345" in client.get(f"/tagging/{fitter.tagging.pk}/", follow=True).text
    asked = {"q": fitter.number}
    assert "TESTENG12345" in client.get("/fitness/", asked).text
    assert client.get("/api/v1/fitness/", asked).json()["engine_number"] == "TESTENG12345"


@pytest.mark.parametrize(("typed", "kept"), [("", ""), (" testeng12345", "TESTENG12345")])
def test_a_masked_engine_number_is_completed_or_left_out(fitter, typed, kept):
    look_up(fitter, "TESTENG*****")
    for wrong, why in (("OTHERS012345", "does not fit"), ("TESTENGXXXXX", "whole engine number")):
        with pytest.raises(ValidationError, match=why):
            fitter.do(identifying.confirm_details, engine_number=wrong)
    assert fit(fitter, engine_number=typed).engine_number == kept


def test_a_refit_keeps_the_engine_number_on_record(feed, bus):
    bus.vehicle.engine_number = "TESTENG12345"
    bus.vehicle.save()
    tagging = Fitter(feed, bus.vehicle.number).through("install").tagging
    assert tagging.engine_number == tagging.vehicle.engine_number == "TESTENG12345"
