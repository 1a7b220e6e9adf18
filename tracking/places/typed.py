"""Coordinates and phone numbers as people type them."""

import re

import phonenumbers
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from registry.sheets.cells import in_ascii
from tracking.places.geometry import Point
from tracking.places.shapes import DECIMALS, PLAUSIBLE_AREA

_NUMBER = r"(\d{1,9}(?:\.\d{1,30})?)"
# Decimal degrees, or with minutes and seconds as Google Earth shows them.
DEGREES = re.compile(
    rf"[+NE]? ?{_NUMBER}(?: ?[°ºo] ?(?:{_NUMBER} ?'(?: ?{_NUMBER} ?(?:\"|'')?)?)?)? ?[NE]?"
)
MARKS = str.maketrans("\u2032\u2019\u2033\u201d,", "''\"\".")
SCIENTIFIC = re.compile(r"[0-9]\.[0-9]{1,20}E\+?0?[01]", re.I)
SHORT_CODE = re.compile(r"1[0-9]{2,4}")


def clean_degrees(typed: str) -> float:
    if SCIENTIFIC.fullmatch(typed):
        typed = f"{float(typed):f}"
    found = DEGREES.fullmatch(in_ascii(typed.translate(MARKS)).strip())
    degrees, minutes, seconds = map(float, found.groups("0")) if found else (0, 60, 60)
    if max(minutes, seconds) >= 60:
        raise ValidationError(_("Give degrees north or east, such as 25.5690."))
    return round(degrees + minutes / 60 + seconds / 3600, DECIMALS)


def check_spot(at: Point) -> None:
    west, south, east, north = PLAUSIBLE_AREA.bounds
    lat, lon = at
    if south < lat < north and west < lon < east:
        return
    if south < lon < north and west < lat < east:
        raise ValidationError(_("Latitude and longitude are swapped."))
    if max(at) > 360:
        raise ValidationError(_("The coordinates are projected, not degrees. Use WGS 84."))
    raise ValidationError(_("The position lies outside India."))


def clean_phone(typed: str) -> str:
    """It also puts back the zero that a spreadsheet drops."""
    if SHORT_CODE.fullmatch(typed):
        return typed
    try:
        number = phonenumbers.parse(typed, "IN")
    except phonenumbers.NumberParseException:
        number = phonenumbers.PhoneNumber()
    digits = str(number.national_number)
    if number.country_code != 91 or number.extension or not 10 <= len(digits) <= 13:
        raise ValidationError(_("Enter one phone number with its area code, or one such as 112."))
    national = phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.NATIONAL)
    return national if phonenumbers.is_valid_number(number) else f"0{digits}"
