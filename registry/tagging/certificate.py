"""The installation certificate, as a PDF."""

import io
from datetime import date, datetime

import segno
from django.conf import settings
from django.urls import reverse
from django.utils import timezone

from registry.models.tagging import Tagging
from registry.pdf import BLUE, GREY, MARGIN_MM, Document

QR_MM = 36


def check_url(tagging: Tagging) -> str:
    return settings.PUBLIC_URL + reverse("certificate-check", args=[tagging.certificate_code])


def _day(moment: date | None) -> str:
    if isinstance(moment, datetime):
        moment = timezone.localdate(moment)
    return f"{moment:%d %b %Y}" if moment else ""


def _sections(tagging: Tagging) -> dict[str, dict[str, object]]:
    device, vehicle, fitment = tagging.device, tagging.vehicle, tagging.fitment
    assert vehicle
    assert fitment
    esim = getattr(device, "esim", None)
    permit = tagging.permit_number
    return {
        "Vehicle": {
            "Registration number": vehicle.number if vehicle.has_plate else "Not yet registered",
            "Chassis number": tagging.chassis_number,
            "Engine number": tagging.engine_number,
            "Kind": ", ".join(filter(None, [tagging.get_category_display(), tagging.make])),
            "Owner": tagging.owner_name,
            "Permit": permit and f"{permit}, valid until {_day(tagging.permit_valid_until)}",
        },
        "Device": {
            "Model": f"{device.model}, by {device.model.manufacturer}",
            "IMEI": f"{device.imei} (standby)" if tagging.is_standby else device.imei,
            "Serial number": device.serial,
            "VAHAN unique number": device.uin,
            "eSIM (ICCID)": esim and esim.iccid,
            "Panic buttons": fitment.buttons,
        },
        "Installation": {
            "Fitted": f"{_day(fitment.fitted_at)}, by {tagging.fitter_name}",
            "Activated": _day(fitment.activated_at),
            "Panic button tested": _day(tagging.test_passed_at),
            "Approved": f"{_day(tagging.decided_at)}, by {tagging.office}",
            "Removed": _day(fitment.removed_at),
        },
    }


def certificate_pdf(tagging: Tagging) -> bytes:
    pdf = Document(f"Installation certificate {tagging.certificate_number}")
    qr = io.BytesIO()
    segno.make(check_url(tagging)).save(qr, kind="png", scale=8)
    pdf.image(qr, x=pdf.w - MARGIN_MM - QR_MM, y=MARGIN_MM - 4, w=QR_MM, link=check_url(tagging))
    pdf.paragraph(f"Transport Department, {settings.STATE_NAME}", 12, GREY)
    pdf.paragraph("Installation certificate", 22, BLUE)
    pdf.paragraph("Vehicle location tracking device and panic buttons (AIS-140)")
    pdf.paragraph(f"No. {tagging.certificate_number}")
    for heading, facts in _sections(tagging).items():
        pdf.heading(heading)
        for label, value in facts.items():
            if value:
                pdf.fact(label, value)
    pdf.ln(8)
    pdf.paragraph(
        f"To check that this certificate still holds, scan its code or open {check_url(tagging)}",
        9,
        GREY,
    )
    return bytes(pdf.output())
