"""The installation certificate, as a PDF."""

import io
import re
from datetime import date, datetime

import fontpkg
import segno
from django.conf import settings
from django.urls import reverse
from django.utils import timezone
from fpdf import FPDF

from registry.models.tagging import Tagging

BLUE, GREY, BLACK = (31, 95, 168), (83, 97, 114), (22, 32, 44)
DEVANAGARI = re.compile("[\u0900-\u097f]")
MARGIN_MM = 20
LABEL_MM = 52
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
    pdf = FPDF(format="A4")
    pdf.set_title(f"Installation certificate {tagging.certificate_number}")
    pdf.set_margins(MARGIN_MM, MARGIN_MM)
    pdf.add_font("noto", fname=fontpkg.path("Noto Sans"))
    pdf.add_page()

    def write(text: str, size: int, colour: tuple[int, int, int], width: float = 0) -> None:
        pdf.set_font("noto", size=size)
        # Left to guess from a line that starts in Latin, the shaper would not join conjuncts.
        pdf.set_text_shaping(True, script="deva" if DEVANAGARI.search(text) else None)
        pdf.set_text_color(*colour)
        pdf.multi_cell(width, size * 0.6, text, align="L", new_x="LMARGIN", new_y="NEXT")

    qr = io.BytesIO()
    segno.make(check_url(tagging)).save(qr, kind="png", scale=8)
    pdf.image(qr, x=pdf.w - MARGIN_MM - QR_MM, y=MARGIN_MM - 4, w=QR_MM, link=check_url(tagging))
    write(f"Transport Department, {settings.STATE_NAME}", 12, GREY)
    write("Installation certificate", 22, BLUE)
    write("Vehicle location tracking device and panic buttons (AIS-140)", 10, BLACK)
    write(f"No. {tagging.certificate_number}", 10, BLACK)
    pdf.set_draw_color(*BLUE)
    for heading, facts in _sections(tagging).items():
        pdf.ln(5)
        write(heading, 13, BLUE)
        pdf.line(MARGIN_MM, pdf.y, pdf.w - MARGIN_MM, pdf.y)
        pdf.ln(1.5)
        for label, value in facts.items():
            if value:
                top = pdf.y
                write(label, 11, GREY, LABEL_MM)
                pdf.set_xy(MARGIN_MM + LABEL_MM, top)
                write(" ".join(str(value).split()), 11, BLACK)
    pdf.ln(8)
    write(
        f"To check that this certificate still holds, scan its code or open {check_url(tagging)}",
        9,
        GREY,
    )
    return bytes(pdf.output())
