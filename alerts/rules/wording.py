"""What a notification says. Without `with_position` it gives no place, speed or geofence."""

from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from alerts.models import Alert
from alerts.models.notifications import Delivery
from ersslink.sms.wording import compose
from ersslink.vahan.publishing import wire_time
from registry.days import IST
from tracking.places.gazetteer import describe_place


def title_of(delivery: Delivery) -> str:
    return delivery.title or delivery.firing.alert.get_kind_display()


def place_of(delivery: Delivery) -> str:
    alert = delivery.firing.alert
    if not delivery.with_position or alert.lat is None or alert.lon is None:
        return ""
    return describe_place(alert.lat, alert.lon)


def geofence_of(delivery: Delivery) -> str:
    alert = delivery.firing.alert
    return alert.name if delivery.with_position and alert.kind != Alert.Kind.CUSTOM else ""


def path_of(delivery: Delivery) -> str:
    return f"/alerts/{delivery.firing.raised_id or delivery.firing.alert_id}/"


def sms(delivery: Delivery) -> tuple[str, str]:
    """The kind of text, and the text."""
    firing = delivery.firing
    values: dict[str, Any] = {"alert": title_of(delivery), "vehicle": firing.vehicle}
    place, _comma, area = place_of(delivery).partition(", ")
    kind = "rule" if place else "critical_alert"
    area = area or "district unknown"
    return kind, compose(kind, when=firing.alert.first_at, place=place, area=area, **values)


def email(delivery: Delivery) -> tuple[str, str]:
    """The title and the body."""
    firing, alert = delivery.firing, delivery.firing.alert
    facts = {
        _("Vehicle"): firing.vehicle.number,
        _("Alert"): title_of(delivery),
        _("Began"): f"{alert.first_at.astimezone(IST):%d %b %Y, %H:%M:%S} IST",
        _("Geofence"): geofence_of(delivery),
        _("Place"): place_of(delivery),
    }
    if delivery.with_position and alert.speed_kmh:
        facts[_("Highest speed (km/h)")] = f"{alert.speed_kmh:.0f}"
    lines = [f"{label}: {value}" for label, value in facts.items() if value]
    if alert.late:
        lines += ["", _("The tracker stored this and sent it late.")]
    if delivery.with_position:
        lines += ["", settings.PUBLIC_URL + path_of(delivery)]
    lines += ["", _("%(state)s Transport control room") % {"state": settings.STATE_NAME}]
    return f"{firing.vehicle}: {title_of(delivery)}", "\n".join(lines)


def webhook(delivery: Delivery) -> dict[str, Any]:
    firing, alert = delivery.firing, delivery.firing.alert
    vehicle = firing.vehicle
    return {
        "rule": firing.rule.name,
        "fired_at": wire_time(firing.fired_at),
        "vehicle": vehicle.number,
        "category": vehicle.category,
        "office": vehicle.office.code,
        "raised_alert_id": firing.raised_id,
        "alert": {
            **{name: getattr(alert, name) for name in ("id", "kind", "name", "count", "late")},
            **{at: wire_time(getattr(alert, at)) for at in ("first_at", "last_at", "ended_at")},
            "lat": alert.lat,
            "lon": alert.lon,
            "place": place_of(delivery) or None,
            "speed": alert.speed_kmh,
            "speed_limit": alert.speed_limit_kmh,
        },
    }
