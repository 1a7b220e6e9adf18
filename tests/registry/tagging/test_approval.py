import io

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from pypdf import PdfReader

from registry.models import Role, User
from registry.tagging import approval, identifying, starting
from registry.tagging.certificate import check_url
from tests.registry.tagging.fitter import MOBILE, Fitter, last_text


def approve(fitter, rto):
    approval.approve(fitter.through("submit").tagging.pk, user=rto, verified=True)
    return fitter.tagging


def test_approval_records_the_permit_and_gives_the_owner_a_login(fitter, rto):
    tagging = approve(fitter, rto)
    assert tagging.fitment.approved_at
    assert tagging.vehicle.permits.get().number == "TEST/ML05N0001"
    assert User.objects.get(role=Role.OWNER).owner == tagging.vehicle.owner
    assert last_text("owner_login").recipient == MOBILE


def test_only_the_rto_approves_and_must_verify_what_was_typed(fitter, rto):
    fitter.through("submit")
    with pytest.raises(PermissionDenied):
        fitter.do(approval.approve, verified=True)
    with pytest.raises(ValidationError, match="entered by hand"):
        approval.approve(fitter.tagging.pk, user=rto)


def test_it_is_frozen_while_with_the_rto_and_can_be_mended_once_returned(client, fitter, rto):
    fitter.through("submit")
    with pytest.raises(ValidationError, match="with the rto"):
        fitter.do(identifying.confirm_details, colour="Red")
    approval.send_back(fitter.tagging.pk, user=rto, reason="It is <i>red</i>")
    client.force_login(fitter.user)
    assert "It is &lt;i&gt;red" in client.get(f"/tagging/{fitter.tagging.pk}/").text
    fitter.do(identifying.confirm_details, colour="Red")
    fitter.submit()
    assert (fitter.tagging.state, fitter.tagging.vehicle.colour) == ("submitted", "Red")


def test_a_vehicle_tagged_by_chassis_gets_its_number_later(feed, rto):
    tagging = approve(Fitter(feed, number=""), rto)
    assert not tagging.vehicle.has_plate
    approval.record_plate(tagging.pk, user=rto, number="ml 5 n 9")
    tagging.vehicle.refresh_from_db()
    assert tagging.vehicle.number == "ML05N0009"


def test_the_owner_downloads_a_certificate_that_links_to_its_check(client, fitter, rto):
    tagging = approve(fitter, rto)
    client.force_login(User.objects.get(role=Role.OWNER))
    url = f"/tagging/{tagging.pk}/certificate/"
    assert url in client.get("/app/vehicles/ML05N0001/").text
    [page] = PdfReader(io.BytesIO(client.get(url).getvalue())).pages
    assert all(
        fact in page.extract_text() for fact in ("ML05N0001", fitter.device.imei, "Test Owner")
    )
    assert page["/Annots"][0].get_object()["/A"]["/URI"] == check_url(tagging)


def test_there_is_no_certificate_before_approval(client, fitter):
    client.force_login(fitter.through("submit").user)
    assert client.get(f"/tagging/{fitter.tagging.pk}/certificate/").status_code == 404


def test_the_public_check_shows_no_person_and_knows_of_a_removal(client, fitter, rto):
    tagging = approve(fitter, rto)
    page = client.get(check_url(tagging)).text
    assert ("Valid." in page, "ML05N0001" in page) == (True, True)
    private = ("Test Owner", MOBILE, fitter.device.imei, tagging.chassis_number)
    assert not any(detail in page for detail in private)
    starting.end_fitment(tagging.fitment)
    assert "No longer valid" in client.get(check_url(tagging)).text
    assert client.get("/certificates/made-up/").status_code == 404
