"""Makes one alert of two, when stored frames show that they were one episode."""

from collections.abc import Mapping

from alerts.models.alerts import Alert, AlertNote
from alerts.models.notifications import Delivery, Firing

STAFF_WORK = ("acknowledged_at", "acknowledged_by_id", "closed_at", "closed_by_id")
QUIET = ("late", "is_minor")


def merge_alerts(into: Mapping[int, int]) -> None:
    """What staff did about either, and whom the rules told, stays with the one that is kept."""
    alerts = Alert.objects.in_bulk([*into, *into.values()])
    kept = {gone: alerts[end] for gone in into if (end := _end_of(gone, into)) in alerts}
    for gone in kept.keys() & alerts.keys():
        for name in STAFF_WORK:
            setattr(kept[gone], name, getattr(kept[gone], name) or getattr(alerts[gone], name))
        # Or else the kept one would turn critical in its turn, and be texted again.
        if alerts[gone].is_critical and not alerts[gone].late:
            kept[gone].late = kept[gone].is_minor = False
    Alert.objects.bulk_update(set(kept.values()), [*STAFF_WORK, *QUIET])

    notes = list(AlertNote.objects.filter(alert__in=list(kept)))
    for note in notes:
        note.alert = kept[note.alert_id]
    AlertNote.objects.bulk_update(notes, ["alert"])
    caused = list(Alert.objects.filter(cause__in=list(kept)))
    for alert in caused:
        alert.cause = kept[alert.cause_id or 0]
    Alert.objects.bulk_update(caused, ["cause"])
    twins = _move_firings(kept)
    Alert.objects.filter(pk__in=list(kept)).delete()
    if twins:
        merge_alerts(twins)


def _end_of(alert_id: int, into: Mapping[int, int]) -> int:
    while alert_id in into:
        alert_id = into[alert_id]
    return alert_id


def _move_firings(kept: Mapping[int, Alert]) -> dict[int, int]:
    """A rule fires once for an alert, so where it fired for both, only its deliveries move.

    Returns the alerts that such a rule raised twice, each with the one to keep.
    """
    theirs = Firing.objects.filter(alert__in=kept.values())
    fired = {(firing.alert_id, firing.rule_id): firing for firing in theirs}
    heirs, twins = {}, {}
    for firing in Firing.objects.filter(alert__in=list(kept)):
        firing.alert = kept[firing.alert_id]
        heir = heirs[firing.pk] = fired.setdefault((firing.alert_id, firing.rule_id), firing)
        if firing.raised_id and heir.raised_id and heir is not firing:
            twins[firing.raised_id] = heir.raised_id
    Firing.objects.bulk_update([heir for pk, heir in heirs.items() if heir.pk == pk], ["alert"])
    deliveries = list(Delivery.objects.filter(firing__in=list(heirs)))
    for delivery in deliveries:
        delivery.firing = heirs[delivery.firing_id]
    Delivery.objects.bulk_update(deliveries, ["firing"])
    return twins
