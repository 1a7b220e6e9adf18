from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile

from registry.models.enlistment import Enlistment, Fee
from tests.registry.enlistment.helpers import DETAILS
from tests.registry.enlistment.records import PDF, pdf


def test_an_incomplete_application_is_refused_with_what_it_lacks(maker, draft):
    url = f"/enlistment/{draft.pk}/submit/"
    maker.get(url)
    page = maker.post(url, {"fee": Fee.objects.first().pk, "declared": "on"}).text
    assert "Signed application form" in page
    assert "A valid type approval certificate" in page
    assert (Enlistment.objects.get().stage, draft.charges.count()) == ("draft", 0)


def test_a_model_has_one_application_however_its_name_is_typed(maker, draft):
    page = maker.post("/enlistment/apply/", DETAILS | {"name": "test  100"})
    assert "is still in progress" in page.text


def test_a_document_is_judged_by_its_content(maker, draft):
    file = SimpleUploadedFile("paper.pdf", b"<html>")
    page = maker.post(f"/enlistment/{draft.pk}/add_document/", {"kind": "oem", "file": file})
    assert "must be a PDF" in page.text
    assert not draft.documents.exists()


def test_a_draft_document_can_be_read_back_and_removed(maker, draft):
    maker.post(f"/enlistment/{draft.pk}/add_document/", {"kind": "oem", "file": pdf()})
    document = draft.documents.get()
    assert maker.get(f"/enlistment/documents/{document.pk}/").getvalue() == PDF
    maker.post(f"/enlistment/{draft.pk}/remove_document/", {"document": document.pk})
    assert not draft.documents.exists()


def test_the_fee_is_frozen_with_gst_when_charged(maker, submitted):
    Fee.objects.update(amount=1, gst_percent=5)
    charge = submitted.charges.get()
    assert (charge.gst, charge.total) == (Decimal(5400), Decimal(35400))
    assert "₹35,400.00" in maker.get(f"/enlistment/{submitted.pk}/").text


def test_a_returned_application_keeps_its_papers_and_pays_once(maker, staff, submitted):
    staff.take("send_back", submitted, reason="The photograph is blurred")
    page = f"/enlistment/{submitted.pk}/"
    assert "The photograph is blurred" in maker.get(page).text
    removal = maker.post(f"{page}remove_document/", {"document": submitted.documents.first().pk})
    assert "is kept" in removal.text
    maker.post(f"{page}submit/", {"declared": "on"})
    assert (Enlistment.objects.get().stage, submitted.charges.count()) == ("submitted", 1)


def test_a_withdrawn_application_makes_room_for_another(maker, draft):
    maker.post(f"/enlistment/{draft.pk}/withdraw/")
    maker.post("/enlistment/apply/", DETAILS)
    assert [one.stage for one in draft.model.enlistments.all()] == ["draft", "withdrawn"]
