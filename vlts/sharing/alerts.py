"""The feed of alerts and emergencies. It names vehicles, and never people."""

from typing import Any

from django.db.models import Q

from alerts.models import Alert, Emergency
from vlts.models.sharing import FeedEntry, SharingKey
from vlts.sharing.cursors import NOW, OLDEST, Cursors, Gone, Page
from vlts.sharing.listing import KEPT_FOR, list_news, newest_number

CURSORS = Cursors("alerts", FeedEntry, "listed_at")


def page_of_alerts(key: SharingKey, cursor: str, limit: int) -> Page:
    more_to_list = list_news()
    if cursor in (OLDEST, NOW):
        after = newest_number() if cursor == NOW else 0
    else:
        [after] = CURSORS.unseal(cursor)
    entries = list(FeedEntry.objects.filter(pk__gt=after).order_by("pk")[: limit + 1])
    is_trimmed = cursor != OLDEST and entries and entries[0].number != after + 1
    if is_trimmed or after > newest_number():
        raise Gone(f"Alerts are kept in this feed for {KEPT_FOR.days} days.")
    shown = entries[:limit]
    following = CURSORS.seal(shown[-1].number if shown else after)
    return Page(_rows(shown, key), following, has_more=more_to_list or len(entries) > limit)


def _rows(entries: list[FeedEntry], key: SharingKey) -> list[dict[str, Any]]:
    shared = Q(vehicle__category__in=key.categories) if key.categories else Q()
    if offices := key.office_ids():
        shared &= Q(vehicle__office__in=offices)
    of_alerts = {entry.subject for entry in entries if entry.event == FeedEntry.Event.ALERT}
    of_cases = {entry.subject for entry in entries if entry.event != FeedEntry.Event.ALERT}
    alerts = Alert.objects.filter(shared).select_related("vehicle").in_bulk(of_alerts)
    cases = Emergency.objects.filter(shared).select_related("vehicle").in_bulk(of_cases)
    rows = []
    for entry in entries:
        is_alert = entry.event == FeedEntry.Event.ALERT
        if subject := alerts.get(entry.subject) if is_alert else cases.get(entry.subject):
            rows.append(_row(entry, subject))
    return rows


def _row(entry: FeedEntry, subject: Alert | Emergency) -> dict[str, Any]:
    row = {
        "event": entry.event,
        "id": subject.pk,
        "at": entry.at,
        "vehicle": subject.vehicle.number,
        "category": subject.vehicle.category,
        "lat": subject.lat,
        "lon": subject.lon,
        "speed": subject.speed_kmh,
    }
    if isinstance(subject, Alert):
        began, kind, late, outcome = subject.first_at, subject.kind, subject.late, ""
    else:
        began, kind, late = subject.first_signal_time or subject.opened_at, "panic", subject.delayed
        outcome = subject.stop_reason if entry.event == FeedEntry.Event.CLOSED else ""
    return {**row, "kind": kind, "began_at": began, "late": late, "outcome": outcome or None}
