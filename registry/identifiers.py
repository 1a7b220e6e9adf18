"""Indian identifiers as people type them, each reduced to one stored form."""

import re

import phonenumbers
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

MOBILE_TYPES = (
    phonenumbers.PhoneNumberType.MOBILE,
    phonenumbers.PhoneNumberType.FIXED_LINE_OR_MOBILE,
)
SEPARATORS = re.compile(r"[\s\-./_]+")
# State, office, series and number. Without a series, only a typed separator can split the digits.
USUAL_PLATE = re.compile(r"([A-Z]{2}) ?(\d{1,2})(?: ?([A-Z](?: ?[A-Z]){0,2}) ?| )(\d{1,4})", re.A)


def clean_plate(typed: str) -> str:
    """The form that is stored and matched: `ml-5 a 12` gives `ML05A0012`."""
    spaced = SEPARATORS.sub(" ", typed.upper()).strip()
    if usual := USUAL_PLATE.fullmatch(spaced):
        state, office, series, number = usual.groups("")
        return f"{state}{office:0>2}{series.replace(' ', '')}{number:0>4}"
    # Bharat series, vintage and pre-1989 plates are kept as they are.
    joined = spaced.replace(" ", "")
    if not re.fullmatch(r"(?=.*[A-Z])(?=.*[0-9])[A-Z0-9]{4,11}", joined):
        raise ValidationError("A registration number is 4 to 11 letters and digits.")
    return joined


def plate_or_none(typed: str) -> str | None:
    """For a search, where the words may be anything."""
    try:
        return clean_plate(typed)
    except ValidationError:
        return None


def clean_mobile(typed: str) -> str:
    try:
        number = phonenumbers.parse(typed, "IN")
    except phonenumbers.NumberParseException:
        number = None
    if not number or number.country_code != 91:
        raise ValidationError(_("Enter one Indian mobile number of 10 digits."))
    if phonenumbers.number_type(number) not in MOBILE_TYPES:
        raise ValidationError(_("This is not a mobile number, so it cannot receive an SMS."))
    return str(number.national_number)


def clean_phone(typed: str) -> str:
    """A mobile, or a landline with its area code: anything that +91 and ten digits will dial."""
    match = re.fullmatch(r"(?:\+91|0091|91)?0?([1-9]\d{9})", _joined(typed), re.A)
    if not match:
        raise ValidationError(_("Enter one Indian number of 10 digits, with its area code."))
    return match[1]


def clean_sim_number(typed: str) -> str:
    """M2M numbers have 13 digits, which the phonenumbers library calls invalid."""
    match = re.fullmatch(r"(?:\+91|0091|91|0)??([1-9]\d{9}|[1-9]\d{12})", _joined(typed), re.A)
    if not match:
        raise ValidationError("A SIM's number has 10 or 13 digits, after any +91.")
    return match[1]


def clean_imei(typed: str) -> str:
    """The check digit is not demanded: real devices, and the standard's samples, fail it."""
    digits = _joined(typed)
    if not re.fullmatch(r"[0-9]{15}", digits):
        raise ValidationError("An IMEI has 15 digits.")
    return digits


def clean_iccid(typed: str) -> str:
    # Modems pad with a trailing F.
    digits = _joined(typed).upper().rstrip("F")
    if not re.fullmatch(r"[0-9A-F]{18,22}", digits):
        raise ValidationError("An ICCID has 18 to 22 digits.")
    return digits


def _joined(typed: str) -> str:
    return re.sub(r"[\s\-()]+", "", typed)
