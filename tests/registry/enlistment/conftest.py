from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
import time_machine
from django.test import Client

from registry.enlistment.steps import applying
from registry.models import Role
from registry.models.enlistment import Enlistment, Fee
from tests.registry.enlistment.helpers import DETAILS, Staff, certify, signed_in
from tests.registry.enlistment.records import pdf
from tests.support import cast


@pytest.fixture
def clock():
    with time_machine.travel(datetime(2026, 3, 10, 11, tzinfo=ZoneInfo("Asia/Kolkata"))) as clock:
        yield clock


@pytest.fixture
def staff(db, clock):
    return Staff(cast.user(Role.ADMIN, email="staff@example.test"))


@pytest.fixture
def maker(db, clock) -> Client:
    contacts = {"email": "maker@example.test", "mobile": "9000300001"}
    return signed_in(cast.user(Role.MANUFACTURER, manufacturer=cast.maker(), **contacts))


@pytest.fixture
def agency(db, clock):
    return signed_in(cast.user(Role.AGENCY))


@pytest.fixture
def draft(maker):
    maker.post("/enlistment/apply/", DETAILS)
    return Enlistment.objects.get()


@pytest.fixture
def submitted(maker, draft):
    for kind in applying.FOR_A_FIRST_APPLICATION:
        maker.post(f"/enlistment/{draft.pk}/add_document/", {"kind": kind, "file": pdf()})
    certify(maker, draft.model)
    maker.get("/enlistment/")
    maker.post(f"/enlistment/{draft.pk}/submit/", {"fee": Fee.objects.first().pk, "declared": "on"})
    draft.refresh_from_db()
    return draft


@pytest.fixture
def paid(staff, submitted):
    """Pre-qualified, with its fee paid."""
    staff.take("verify", submitted.model.certificates.get())
    staff.take("prequalify", submitted)
    staff.take("pay", submitted.charges.get(), paid_on="2026-03-10", reference="DD 1")
    return submitted


@pytest.fixture
def enlisted(staff, paid):
    staff.take("pass_evaluation", paid, report=pdf())
    staff.take("enlist", paid)
    return paid
