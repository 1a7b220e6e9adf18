"""Meets a condition on duration for alerts that last without a frame to say so."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from alerts.models import Alert
from alerts.models.notifications import Firing
from alerts.rules.conditions import STANDING_KINDS, current_rulebook
from alerts.rules.matching import on_alerts
from registry.locks import take_turn

# A new rule must not tell of every tracker that went silent last year.
LOOKS_BACK = timedelta(hours=1)
MOST_AT_ONCE = 500


def fire_for_lasting_alerts() -> None:
    rulebook = current_rulebook()
    for conditions in [one for kind in STANDING_KINDS for one in rulebook.by_event.get(kind, ())]:
        rule = conditions.rule
        if not rule.lasting_minutes:
            continue
        began_by = timezone.now() - timedelta(minutes=rule.lasting_minutes)
        ongoing = Alert.objects.filter(
            ~Exists(Firing.objects.filter(alert=OuterRef("pk"), rule=rule)),
            kind=rule.event,
            ended_at=None,
            first_at__range=(began_by - LOOKS_BACK, began_by),
        )
        met = rulebook.met_by(list(ongoing))
        ids = [alert.pk for one, alert in met if one is conditions and one.fit_time(alert)]
        for start in range(0, len(ids), MOST_AT_ONCE):
            with transaction.atomic():
                take_turn("alerts")
                alerts = Alert.objects.filter(pk__in=ids[start : start + MOST_AT_ONCE])
                on_alerts(started=[], changed=list(alerts))
