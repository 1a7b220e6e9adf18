from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from registry.enlistment import certificates, fees, firms, steps
from registry.models import Role
from tests.support.enlistment import enlist

PDF = b"%PDF-1.4 made up for a test"


def pdf():
    return SimpleUploadedFile("paper.pdf", PDF)


def routes_for(bus, users):
    model, today = bus.device.model, timezone.localdate()
    enlistment = enlist(model, report=pdf())
    document = enlistment.documents.create(kind="other", file=pdf())
    charge = enlistment.charges.create(name="Test fee", amount=100)
    certificate = model.certificates.create(
        kind="cop",
        number="TEST/1",
        issued_by="Test Agency",
        issued_on=today,
        valid_until=today + timedelta(days=300),
        file=pdf(),
    )
    page, api = f"/enlistment/{enlistment.pk}/", "/api/v1/enlistment"
    routes = [
        page,
        f"{page}report/",
        *(f"{page}{step.name}/" for step in steps.workflow.steps_for(Role.MANUFACTURER)),
        f"/enlistment/documents/{document.pk}/",
        f"/enlistment/certificates/{certificate.pk}/",
        f"{api}/applications/{enlistment.pk}/report/",
        f"{api}/applications/{enlistment.pk}/documents/{document.pk}/",
        f"{api}/certificates/{certificate.pk}/file/",
    ]
    for record, workflow in {
        f"{api}/applications/{enlistment.pk}/": steps.workflow,
        f"{api}/certificates/{certificate.pk}/": certificates.workflow,
        f"{api}/charges/{charge.pk}/": fees.workflow,
        f"{api}/dealers/{bus.fitment.dealer_id}/": firms.dealers,
        f"{api}/manufacturers/{model.manufacturer_id}/": firms.manufacturers,
    }.items():
        routes += [record, *(f"{record}{name.replace('_', '-')}/" for name in workflow.steps)]
    return routes
