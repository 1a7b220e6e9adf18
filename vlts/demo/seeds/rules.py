from datetime import time
from typing import Any

from django.conf import settings

from alerts.models import Alert
from alerts.models.rules import Channel, Party, Rule
from ersslink.models import Webhook
from registry.models import Role, User, Vehicle

# The spare vehicles are buses, which no rule here touches.
CATEGORIES = [Vehicle.Category.TAXI, Vehicle.Category.SCHOOL_BUS]


def seed() -> None:
    # The sandbox has a new port at each start.
    webhook = Webhook.objects.update_or_create(
        name="Demo e-challan system", defaults={"url": f"{settings.SANDBOX_URL}/webhook/"}
    )[0]
    if Rule.objects.exists():
        return
    _rule(
        "Over speed, to enforcement",
        Alert.Kind.OVERSPEED,
        parties=[Party.ENFORCEMENT],
        channels=[Channel.SMS, Channel.EMAIL],
        webhook=webhook,
    )
    speeding = _rule(
        "School bus speeding",
        Alert.Kind.OVERSPEED,
        categories=[Vehicle.Category.SCHOOL_BUS],
        raises_alert=True,
        parties=[Party.PERMIT_HOLDER, Party.RTO],
        channels=[Channel.POP_UP, Channel.SMS],
    )
    speeding.users.set(User.objects.filter(username=Role.SUPERVISOR))
    _rule(
        "Wire cut, to the dealer",
        Alert.Kind.WIRE_CUT,
        parties=[Party.DEALER, Party.RTO],
        channels=[Channel.POP_UP, Channel.EMAIL],
        includes_late=True,
        cooling_off_minutes=24 * 60,
    )
    _rule(
        "Power cut at night",
        Alert.Kind.POWER_CUT,
        raises_alert=True,
        hours_from=time(22),
        hours_until=time(5),
        parties=[Party.RTO],
        channels=[Channel.POP_UP],
    )


def _rule(name: str, event: str, **fields: Any) -> Rule:
    return Rule.objects.create(name=name, event=event, **{"categories": CATEGORIES, **fields})
