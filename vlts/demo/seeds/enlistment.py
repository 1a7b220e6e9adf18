"""The demo's models enlisted, its dealers approved, and two applications in progress."""

from datetime import timedelta
from functools import cache

from django.core.files.base import ContentFile
from django.utils import timezone
from fpdf import FPDF

from registry.enlistment.certificates import follow_certificates
from registry.enlistment.fee_table import offered_fees
from registry.enlistment.periods import last_day, months_after
from registry.enlistment.steps.applying import FOR_A_FIRST_APPLICATION
from registry.enlistment.workflow import note
from registry.models import Dealer, DeviceModel, Manufacturer, Office
from registry.models.enlistment import Charge, Enlistment, ModelCertificate
from registry.models.enlistment.applications import Stage
from registry.models.organisations import Zone

ENLISTED_FOR = timedelta(days=120)


def seed() -> None:
    if Enlistment.objects.exists():
        return
    for office in Office.objects.filter(zone=None):
        name = "Demo West Zone" if "Garo" in office.district else "Demo East Zone"
        office.zone = Zone.objects.get_or_create(name=name)[0]
        office.save()
    for side, stage in ((1, Stage.SUBMITTED), (2, Stage.PREQUALIFIED)):
        maker = Manufacturer.objects.get(code=f"DEMO{side}")
        for model in maker.device_models.filter(name__in=[f"Demo T{side}00", f"Demo V{side}00"]):
            _enlist(_application(model, Stage.ENLISTED))
        _application(maker.device_models.get_or_create(name=f"Demo T{side}50")[0], stage)
        _approve(Dealer.objects.get(name=f"Demo Dealer {side}"))
    Dealer.objects.get_or_create(name="Demo Dealer 3")


@cache
def _made_up_pdf() -> bytes:
    pdf = FPDF()
    pdf.add_page()
    pdf.set_font("helvetica", size=18)
    pdf.cell(text="A made-up document for the demo")
    return bytes(pdf.output())


def _paper() -> "ContentFile[bytes]":
    return ContentFile(_made_up_pdf(), name="demo.pdf")


def _application(model: DeviceModel, stage: Stage) -> Enlistment:
    is_checked, is_enlisted = stage != Stage.SUBMITTED, stage == Stage.ENLISTED
    submitted_at = timezone.now() - timedelta(days=150 if is_enlisted else 5)
    day, code = timezone.localdate(submitted_at), model.name.upper().replace(" ", "-")
    status = ModelCertificate.Status
    approval = model.certificates.create(
        kind=ModelCertificate.Kind.TYPE_APPROVAL,
        number=f"TAC/{code}",
        issued_by="Demo Testing Agency",
        issued_on=day,
        valid_until=last_day(day, years=3),
        file=_paper(),
        status=status.VERIFIED if is_checked else status.UNVERIFIED,
    )
    if is_checked:
        model.type_approval_number = approval.number
        model.save()
    enlistment = Enlistment(
        model=model,
        stage=stage,
        part_number=code,
        factory_address="A made-up factory, Meghalaya",
        contact="Demo Contact",
        submitted_at=submitted_at,
    )
    follow_certificates(enlistment)
    enlistment.save()
    for kind in FOR_A_FIRST_APPLICATION:
        enlistment.documents.create(kind=kind, file=_paper())
    fee = offered_fees().filter(is_registration=True)[0]
    paid = {"status": Charge.Status.PAID, "paid_on": day, "payment_reference": f"DD/{code}"}
    enlistment.charges.create(
        name=fee.name,
        amount=fee.amount,
        is_registration=True,
        charged_on=day,
        **(paid if is_checked else {}),
    )
    note(enlistment, None, f"Made up for the demo: {stage.label}")
    return enlistment


def _enlist(enlistment: Enlistment) -> None:
    enlistment.enlisted_on = since = timezone.localdate() - ENLISTED_FOR
    enlistment.valid_until = last_day(since, years=1)
    enlistment.review_due_on = months_after(since, 6)
    enlistment.report = _paper()
    enlistment.save()


def _approve(dealer: Dealer) -> None:
    dealer.standing = Dealer.Standing.APPROVED
    dealer.inspected_on = timezone.localdate() - ENLISTED_FOR
    dealer.address = dealer.address or "A made-up address, Meghalaya"
    dealer.save()
    dealer.offices.set(Office.objects.all())
    note(dealer, None, "Made up for the demo: Approved")
