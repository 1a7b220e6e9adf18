"""The wording of each kind of text. Operators drop an SMS that departs from what is registered."""

import re
import unicodedata
from datetime import datetime

from django.conf import settings
from django.utils import timezone

_WHEN = "{hour}:{minute} on {day}"
TO_PEOPLE = {
    "panic": f"Panic button pressed in {{vehicle}} at {_WHEN}. Place: {{place}}, {{area}}.",
    "critical_alert": f"{{alert}} alert from {{vehicle}} at {_WHEN}.",
    "rule": f"{{alert}} alert from {{vehicle}} at {_WHEN}. Place: {{place}}, {{area}}.",
    "stuck": "The panic signal of {vehicle} is stuck on. Have your dealer repair the tracker.",
    "escalation": "Case {case}, {vehicle}, needs a supervisor: {cause}.",
    "site_alarm": f"Test panics have been failing since {_WHEN}. Real panics may be missed.",
    "silent": f"No signal from the tracker of {{vehicle}} since {_WHEN}. Have it checked.",
    "sign_in_code": "{code} is your code to sign in. It is valid for 5 minutes. Do not share it.",
    "tagging_code": "{code} is your code to {deed} {vehicle}. Share it only if you agree.",
    "owner_login": "The tracker of {vehicle} is approved. Sign in with this mobile number at SITE.",
    "sim_expiry": "The SIM in the tracker of {vehicle} expires on {date}. Have it renewed.",
    "enlistment_reminder": "{matter} of {model} is due on {date}. Sign in for details.",
    "complaint": "Complaint {complaint} about {vehicle}: {news}.",
}
TO_DEVICES = {
    "command": "{command}",
    "activation": "ACTV,{code},{reply_number}",
    "activation_key": "ACTV {key}",
    "health_check": "HCHK,{code},{reply_number}",
}
KINDS = (*TO_PEOPLE, *TO_DEVICES)

NUMERIC = {"hour", "minute", "case", "complaint", "code", "reply_number"}
LONGEST_VARIABLE = 40
_VARIABLE = re.compile(r"\{(\w+)\}")
_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_LATIN_ACCENTS = re.compile("[\u0300-\u036f]")


def compose(kind: str, *, when: datetime | None = None, **values: object) -> str:
    if when:
        local = timezone.localtime(when)
        values |= {"hour": f"{local:%H}", "minute": f"{local:%M}", "day": f"{local:%d %b}"}
    # A device needs its values exactly, such as the plus of a reply number.
    spell = str if kind in TO_DEVICES else _as_variable
    return _VARIABLE.sub(lambda found: spell(values[found[1]]), _wording(kind))


def wording_to_register(kind: str) -> str:
    """In the DLT portals' notation. Empty for a kind that is not listed here."""
    return _VARIABLE.sub(
        lambda found: "{#numeric#}" if found[1] in NUMERIC else "{#alphanumeric#}", _wording(kind)
    )


def _wording(kind: str) -> str:
    if kind in TO_PEOPLE:
        # DLT wants a link registered as fixed text, not as a variable.
        text = TO_PEOPLE[kind].replace("SITE", settings.PUBLIC_URL)
        return f"{text} - {settings.STATE_NAME} Transport control room"
    return TO_DEVICES.get(kind, "")


def _as_variable(value: object) -> str:
    """A DLT variable is short and has no punctuation. One accent would make the SMS Unicode."""
    plain = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFD", str(value)))
    plain = _DECIMAL_POINT.sub(" point ", plain)
    kept = "".join(char if unicodedata.category(char)[0] in "LMN" else " " for char in plain)
    return " ".join(kept.split())[:LONGEST_VARIABLE].rstrip()
