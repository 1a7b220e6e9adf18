import pytest

from registry.enlistment.steps.applying import FOR_A_FIRST_APPLICATION
from registry.models import Dealer, Role
from registry.models.enlistment import ModelCertificate
from tests.registry.enlistment.helpers import DETAILS, certify, signed_in
from tests.registry.enlistment.records import pdf, routes_for
from tests.support import cast

API = "/api/v1/enlistment"


@pytest.fixture
def routes(db):
    return routes_for(cast.bus(dealer=Dealer.objects.create(name="Test Dealer")), {})


@pytest.mark.parametrize("role", [role for role in Role if role != Role.ADMIN])
def test_no_outsider_reaches_a_record_but_an_agency_reads_certificates(routes, role):
    firms = {"manufacturer": cast.maker("OTHER"), "dealer": Dealer.objects.create(name="Other")}
    client = signed_in(cast.user(role, statewide=True, **firms))
    for url in routes:
        answers = {client.get(url).status_code, client.post(url).status_code} - {405}
        if role == Role.AGENCY and "certificates" in url:
            assert answers == ({403} if url.endswith(("verify/", "refuse/")) else {200}), url
        else:
            assert answers == {404}, url


def test_a_stranger_sees_only_the_public_list(routes, client):
    assert {client.get(url).status_code for url in [*routes, "/enlistment/"]} == {302, 401}
    assert client.get("/api/v1/enlisted/models/").json()["results"][0]["name"] == "Model comma"


def test_a_manufacturer_cannot_decide_its_own_case(maker, submitted):
    certificate, charge = submitted.model.certificates.get(), submitted.charges.get()
    for step in (
        f"applications/{submitted.pk}/prequalify",
        f"certificates/{certificate.pk}/verify",
        f"charges/{charge.pk}/waive",
    ):
        assert maker.post(f"{API}/{step}/", {"reason": "x"}).status_code == 403
    assert maker.post(f"/enlistment/{submitted.pk}/prequalify/").status_code == 404


def test_a_manufacturer_cannot_certify_anothers_model(maker):
    assert "Select a valid choice" in certify(maker, cast.device("OTHER").model).text
    assert not ModelCertificate.objects.exists()


@pytest.mark.parametrize(
    ("dates", "words"),
    [
        ({"issued_on": "2026-03-11"}, "in the future"),
        ({"issued_on": "0026-03-01"}, "before 2016"),
        ({"valid_until": "2025-12-31"}, "after the day it was issued"),
    ],
)
def test_a_certificate_with_impossible_dates_is_refused(agency, dates, words):
    assert words in certify(agency, cast.device().model, **dates).text


def test_the_api_takes_an_application_to_enlistment(maker, agency, staff):
    def post(client, url, body):
        return client.post(url, body, content_type="application/json")

    assert post(maker, f"{API}/applications/", []).status_code == 400
    made = post(maker, f"{API}/applications/", DETAILS | {"has_backend": False}).json()
    url, admin = f"{API}/applications/{made['id']}", signed_in(staff.user)
    for kind in FOR_A_FIRST_APPLICATION:
        maker.post(f"{url}/add-document/", {"kind": kind, "file": pdf()})
    model = cast.maker().device_models.get()
    assert certify(agency, model, url=f"{API}/certificates/").json()["status"] == "verified"
    fee = maker.get(f"{API}/fees/").json()["results"][-1]
    [charge] = post(maker, f"{url}/submit/", {"fee": fee["id"], "declared": True}).json()["charges"]
    pay = f"{API}/charges/{charge['id']}/pay/"
    assert set(post(admin, pay, {"paid_on": 5}).json()) == {"paid_on", "reference"}
    post(admin, pay, {"paid_on": "2026-03-10", "reference": "DD 1"})
    assert post(admin, f"{url}/enlist/", {}).status_code == 400
    post(admin, f"{url}/prequalify/", {})
    admin.post(f"{url}/pass-evaluation/", {"report": pdf()})
    done = post(admin, f"{url}/enlist/", {}).json()
    assert (done["stage"], done["valid_until"]) == ("enlisted", "2027-03-09")
    assert done["history"][0]["at"].endswith("Z")
