"""Turns firings into deliveries: who is told, who cannot be, and why."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from alerts.models import Alert
from alerts.models.notifications import Delivery, Firing
from alerts.models.rules import Channel, Party
from alerts.rules import pop_ups
from alerts.rules.audience import Audience, Person
from tracking.health.turns import take_turn

Obstacle = Delivery.Obstacle
MOST_AT_ONCE = 500


@transaction.atomic
def address_firings() -> int:
    """Returns how many it did. Workers take turns, which is what makes cooling off hold."""
    if not take_turn("addressing"):
        return 0
    waiting = Firing.objects.filter(state=Firing.State.WAITING).order_by("pk")
    whole = waiting.select_related("alert", "raised", "vehicle__owner")
    firings = list(whole.prefetch_related("rule__users__owner", "rule__webhook")[:MOST_AT_ONCE])
    if not firings:
        return 0
    audience, last_told, told = Audience(firings), _last_told(firings), _told_already(firings)
    deliveries: list[Delivery] = []
    for firing in firings:
        rule, pair = firing.rule, (firing.rule_id, firing.vehicle_id)
        pause = timedelta(minutes=rule.cooling_off_minutes)
        if pair in last_told and abs(firing.fired_at - last_told[pair]) < pause:
            firing.state = Firing.State.COOLING_OFF
            deliveries.append(Delivery(firing=firing, obstacle=Obstacle.COOLING_OFF))
            continue
        firing.state = Firing.State.UNTOLD
        for delivery in _deliveries(firing, audience):
            if not delivery.obstacle and _key(delivery) in told:
                delivery.obstacle, delivery.user = Obstacle.ALREADY_TOLD, None
            if not delivery.obstacle:
                told.add(_key(delivery))
                firing.state, last_told[pair] = Firing.State.TOLD, firing.fired_at
            deliveries.append(delivery)
    Delivery.objects.bulk_create(deliveries, batch_size=1000)
    for state in {firing.state for firing in firings}:
        ids = [firing.pk for firing in firings if firing.state == state]
        Firing.objects.filter(pk__in=ids).update(state=state)
    pop_ups.announce({delivery.user_id for delivery in deliveries if delivery.user_id})
    return len(firings)


def _last_told(firings: Sequence[Firing]) -> dict[tuple[int, int], datetime]:
    longest = timedelta(minutes=max(firing.rule.cooling_off_minutes for firing in firings))
    recent = Firing.objects.filter(
        state=Firing.State.TOLD,
        vehicle__in={firing.vehicle_id for firing in firings},
        fired_at__gt=min(firing.fired_at for firing in firings) - longest,
    )
    latest = recent.values_list("rule_id", "vehicle_id").annotate(Max("fired_at"))
    return {(rule_id, vehicle_id): at for rule_id, vehicle_id, at in latest}


def _key(delivery: Delivery) -> tuple[int, str, str, str]:
    """The same for two that would say the same to one person, whichever rules made them."""
    alert = delivery.firing.alert
    return alert.cause_id or alert.pk, delivery.channel, delivery.address.lower(), delivery.title


def _told_already(firings: Sequence[Firing]) -> set[tuple[int, str, str, str]]:
    origins = {firing.alert.cause_id or firing.alert_id for firing in firings}
    raised = Alert.objects.filter(cause__in=origins).values_list("pk", flat=True)
    earlier = Delivery.objects.filter(firing__alert__in=[*origins, *raised], obstacle="")
    return {_key(delivery) for delivery in earlier.select_related("firing__alert")}


def _deliveries(firing: Firing, audience: Audience) -> Iterator[Delivery]:
    if webhook := firing.rule.webhook:
        yield Delivery(
            firing=firing,
            name=webhook.name,
            channel=Channel.WEBHOOK,
            address=webhook.name,
            title=_title(firing, may_track=True),
            with_position=True,
        )
    for person in audience.of(firing):
        whom = {"firing": firing, "party": person.party, "name": person.name}
        if person.obstacle:
            yield Delivery(**whom, obstacle=person.obstacle)
            continue
        title = _title(firing, may_track=person.may_track)
        for way in _ways(person, firing.rule.channels):
            delivery = Delivery(**whom, **way, title=title, with_position=person.may_track)
            if _is_texted_anyway(delivery, audience):
                delivery.obstacle = Obstacle.TOLD_ANYWAY
            yield delivery


def _title(firing: Firing, *, may_track: bool) -> str:
    """The name of a rule about a geofence would tell a dealer where the vehicle was."""
    told_of = firing.raised or firing.alert
    if told_of.kind != Alert.Kind.CUSTOM:
        return ""
    may_be_a_place = firing.rule.geofence_id or told_of.geofence_id or not firing.raised
    return told_of.name if may_track or not may_be_a_place else ""


def _ways(person: Person, channels: Sequence[str]) -> Iterator[dict[str, object]]:
    if Channel.POP_UP in channels and person.party != Party.ENFORCEMENT:
        shown = {"channel": Channel.POP_UP, "released_at": timezone.now()}
        for user in person.logins:
            yield {**shown, "address": user.username, "user": user}
        if not person.logins:
            yield {"channel": Channel.POP_UP, "obstacle": Obstacle.NO_LOGIN}
    for channel, address, if_missing in (
        (Channel.SMS, person.mobile, Obstacle.NO_MOBILE),
        (Channel.EMAIL, person.email, Obstacle.NO_EMAIL),
    ):
        if channel in channels:
            obstacle = "" if has_link(channel) else Obstacle.NO_LINK
            obstacle = obstacle if address else if_missing
            yield {"channel": channel, "address": address, "obstacle": obstacle}


def has_link(channel: str) -> bool:
    links: dict[str, str] = {Channel.SMS: settings.SMS_URL, Channel.EMAIL: settings.EMAIL_HOST}
    return links.get(channel) != ""


def _is_texted_anyway(delivery: Delivery, audience: Audience) -> bool:
    """By alerts.texts or tracking.health.silence. The holder may be here in another role too."""
    alert = delivery.firing.alert
    return (
        delivery.channel == Channel.SMS
        and not (delivery.obstacle or delivery.title or alert.late)
        and (alert.is_critical or alert.kind == Alert.Kind.NO_DATA)
        and delivery.address == audience.holders[alert.vehicle_id].mobile
    )
