from datetime import datetime
from typing import Protocol

from django import template
from django.utils import timezone
from django.utils.html import format_html

from tracking.ingest.arrivals import printable_frame
from tracking.places.gazetteer import describe_place

register = template.Library()
register.filter("frame", printable_frame)


class Located(Protocol):
    lat: float
    lon: float


@register.filter
def place(located: Located) -> str:
    return describe_place(located.lat, located.lon)


@register.filter
def ago(moment: datetime) -> str:
    """The page turns this into "3 min ago" and keeps it counting (static/js/clocks.js)."""
    exact = timezone.localtime(moment).strftime("%d %b %Y, %H:%M:%S IST")
    return format_html('<time data-ago="{}" title="{}">{}</time>', moment.isoformat(), exact, exact)


@register.filter
def phone(mobile: str) -> str:
    return f"{mobile[:5]} {mobile[5:]}"
