from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.utils import timezone

from ersslink.models import Message
from registry.enlistment.rules import require_enlisted
from registry.enlistment.steps import applying, deciding
from registry.models import Role
from registry.models.enlistment import Enlistment, Fee
from tests.registry.enlistment.helpers import DETAILS, certify, signed_in
from tests.registry.enlistment.records import pdf
from tests.support import cast
from tests.support.enlistment import enlist
from tracking.models.lab import LabRun


def lab_run(model, user, ended=True):
    ended_at = timezone.now() if ended else None
    return LabRun.objects.create(model=model, imei="9" * 15, started_by=user, ended_at=ended_at)


def test_an_application_is_enlisted_for_a_year_with_its_history(enlisted, client):
    require_enlisted(enlisted.model)
    assert enlisted.deadlines == [
        ("Quarterly review", date(2026, 6, 10)),
        ("Conformity of production", date(2026, 12, 31)),
        ("Renewal", date(2027, 3, 9)),
        ("Type approval", date(2028, 12, 31)),
    ]
    assert [line.what for line in enlisted.history.all()[:4]] == [
        "Enlisted until 09 Mar 2027",
        "Passed technical evaluation",
        "Paid ₹35,400.00",
        "Pre-qualified",
    ]
    assert "Enlisted until" in Message.objects.latest("pk").payload["title"]
    assert "TEST/type_approval" in client.get("/enlisted/").text


@pytest.mark.parametrize("step", ["enlist", "pass_evaluation", "suspend", "review"])
def test_a_step_out_of_order_is_refused(staff, submitted, step):
    assert "is not possible at the stage" in staff.take(step, submitted, reason="x", report=pdf())
    assert submitted.stage == "submitted"


def test_a_stale_copy_cannot_take_a_step_twice(staff, paid):
    paid.stage = "submitted"
    with pytest.raises(ValidationError, match="not possible"):
        deciding.prequalify(paid, user=staff.user)


def test_prequalifying_needs_a_verified_type_approval_and_evaluating_the_fee(staff, submitted):
    assert "verified type approval" in staff.take("prequalify", submitted)
    staff.take("verify", submitted.model.certificates.get())
    staff.take("prequalify", submitted)
    assert "paid in advance" in staff.take("pass_evaluation", submitted, report=pdf())
    staff.take("waive", submitted.charges.get(), reason="Charged by mistake")
    staff.take("pass_evaluation", submitted, report=pdf())
    assert submitted.stage == "evaluated"


def test_only_an_ended_lab_run_of_that_model_can_be_attached(staff, paid):
    assert "Attach one conformance report" in staff.take("pass_evaluation", paid)
    for run in (lab_run(cast.device().model, staff.user), lab_run(paid.model, staff.user, False)):
        assert "Select a valid choice" in staff.take("pass_evaluation", paid, lab_run=run.pk)
        with pytest.raises(ValidationError, match="not an ended lab run"):
            deciding.pass_evaluation(paid, user=staff.user, lab_run=run.pk)
    run = lab_run(paid.model, staff.user)
    assert f"/lab/runs/{run.pk}/" in staff.take("pass_evaluation", paid, lab_run=run.pk)


def test_a_failed_iteration_is_recorded_and_the_next_is_paid_first(staff, paid):
    assert "No tilt alert" in staff.take("fail_evaluation", paid, reason="No tilt alert")
    staff.take("charge", paid, fee=Fee.objects.get(name="One more test iteration").pk)
    assert "₹23,600.00" in staff.take("pass_evaluation", paid, report=pdf())
    assert paid.stage == "prequalified"


def test_a_backend_needs_its_audit_before_enlistment(staff, agency, paid):
    Enlistment.objects.update(has_backend=True)
    staff.take("pass_evaluation", paid, report=pdf())
    assert "verified backend audit" in staff.take("enlist", paid)
    certify(agency, paid.model, "backend_audit")
    staff.take("enlist", paid)
    assert (paid.stage, paid.audit_until) == ("enlisted", date(2026, 12, 31))


def test_suspending_needs_a_reason_and_can_be_undone(staff, enlisted, client):
    assert "This field is required" in staff.take("suspend", enlisted, reason=" ")
    staff.take("suspend", enlisted, reason="Faulty buttons")
    assert "Test 100" not in client.get("/enlisted/").text
    staff.take("reinstate", enlisted, reason="Mended")
    require_enlisted(enlisted.model)


def test_one_refusal_leaves_the_whole_selection_unchanged(staff):
    sound = enlist(cast.device().model)
    suspended = enlist(cast.device("OTHER").model, stage="suspended")
    assert "Nothing was changed" in staff.take("suspend", sound, suspended, reason="x")
    assert sound.stage == "enlisted"


def test_a_review_sets_the_next_one(staff, enlisted, clock):
    clock.shift(timedelta(days=95))
    assert "Test 100" in staff.get("/admin/registry/enlistment/?needs=review").text
    staff.take("review", enlisted, held_on="2026-06-12", findings="Sound", satisfactory="on")
    assert enlisted.review_due_on == date(2026, 9, 12)
    assert "Test 100" not in staff.get("/admin/registry/enlistment/?needs=review").text


def test_an_agencys_certificate_ends_a_lapse_and_revoking_it_brings_it_back(staff, enlisted, clock):
    clock.shift(timedelta(days=300))
    assert "Test 100" in staff.get("/admin/registry/enlistment/?needs=lapsed").text
    certify(signed_in(cast.user(Role.AGENCY)), enlisted.model, "cop", issued_on="2027-01-02")
    require_enlisted(enlisted.model)
    staff.take("refuse", enlisted.model.certificates.get(kind="cop"), reason="Withdrawn")
    with pytest.raises(ValidationError, match="conformity of production"):
        require_enlisted(enlisted.model)


def test_a_manufacturers_own_certificate_counts_only_once_verified(maker, enlisted):
    certify(maker, enlisted.model, "cop", issued_on="2026-03-01")
    assert enlisted.model.certificates.get(kind="cop").status == "unverified"
    assert Enlistment.objects.get().cop_until == date(2026, 12, 31)


def test_a_renewal_opens_near_the_end_and_adds_a_year_with_no_gap(staff, maker, enlisted, clock):
    assert "renewal opens on 09 Dec 2026" in maker.post("/enlistment/apply/", DETAILS).text
    clock.shift(timedelta(days=280))
    maker = signed_in(cast.user(Role.MANUFACTURER, manufacturer=cast.maker()))
    assert "T-100" in maker.get(f"/enlistment/apply/?renew={enlisted.pk}").text
    maker.post("/enlistment/apply/", DETAILS)
    renewal = Enlistment.objects.get(is_renewal=True)
    for kind in applying.FOR_A_RENEWAL:
        maker.post(f"/enlistment/{renewal.pk}/add_document/", {"kind": kind, "file": pdf()})
    maker.post(f"/enlistment/{renewal.pk}/submit/", {"fee": Fee.objects.first().pk, "declared": 1})
    staff.take("pay", renewal.charges.get(), paid_on="2026-12-15", reference="DD 2")
    staff.take("prequalify", renewal)
    staff.take("pass_evaluation", renewal, report=pdf())
    require_enlisted(enlisted.model)
    staff.take("enlist", renewal)
    assert renewal.valid_until == date(2028, 3, 9)
    assert [one.stage for one in Enlistment.objects.all()] == ["enlisted", "renewed"]
