import re
from datetime import datetime
from typing import Protocol

from django import template
from django.conf import settings
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.utils.translation import pgettext_lazy

from tracking.ingest.arrivals import printable_frame
from tracking.places.gazetteer import describe_place

FROM_TOWN = re.compile(r"(?P<km>\d+) km (?P<direction>[NESW]{1,2}) of (?P<town>[^,]+)")
DIRECTIONS = {
    "N": pgettext_lazy("compass", "N"),
    "NE": pgettext_lazy("compass", "NE"),
    "E": pgettext_lazy("compass", "E"),
    "SE": pgettext_lazy("compass", "SE"),
    "S": pgettext_lazy("compass", "S"),
    "SW": pgettext_lazy("compass", "SW"),
    "W": pgettext_lazy("compass", "W"),
    "NW": pgettext_lazy("compass", "NW"),
}

register = template.Library()
register.filter("frame", printable_frame)


class Located(Protocol):
    lat: float
    lon: float


@register.filter
def place(located: Located) -> str:
    return place_for_reader(located.lat, located.lon)


def place_for_reader(lat: float, lon: float) -> str:
    """In the reader's language. The gazetteer keeps to English, as ERSS is sent its words."""
    words = describe_place(lat, lon)
    if near := FROM_TOWN.match(words):
        parts = near.groupdict() | {"direction": DIRECTIONS[near["direction"]]}
        words = _("%(km)s km %(direction)s of %(town)s") % parts + words[near.end() :]
    state = {"state": settings.STATE_NAME}
    return words.replace(f"outside {settings.STATE_NAME}", _("outside %(state)s") % state)


@register.filter
def ago(moment: datetime) -> str:
    """The page turns this into "3 min ago" and keeps it counting (static/js/clocks.js)."""
    exact = f"{date_format(timezone.localtime(moment), 'd M Y, H:i:s')} IST"
    return format_html('<time data-ago="{}" title="{}">{}</time>', moment.isoformat(), exact, exact)


@register.filter
def phone(mobile: str) -> str:
    return f"{mobile[:5]} {mobile[5:]}"
