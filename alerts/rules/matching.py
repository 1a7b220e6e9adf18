"""Fires the rules that alerts meet. This runs in ingest, so it only writes rows."""

from collections.abc import Sequence

from django.db import connection
from django.utils import timezone

from alerts.models import Alert
from alerts.models.notifications import Firing
from alerts.models.rules import Rule
from alerts.rules import raising
from alerts.rules.conditions import current_rulebook
from alerts.rules.prompting import prompt_after_commit

# ON CONFLICT settles a race. NOT EXISTS spares ingest a wait for a worker that holds the row.
FIRE = """
    INSERT INTO alerts_firing (rule_id, alert_id, vehicle_id, fired_at, state)
    SELECT met.*, %s, 'waiting'
    FROM unnest(%s::bigint[], %s::bigint[], %s::bigint[]) AS met (rule_id, alert_id, vehicle_id)
    WHERE EXISTS (SELECT FROM alerts_rule WHERE id = met.rule_id AND is_active)
        AND NOT EXISTS (
            SELECT FROM alerts_firing WHERE alert_id = met.alert_id AND rule_id = met.rule_id
        )
    ON CONFLICT DO NOTHING
    RETURNING id, rule_id, alert_id
"""


def on_alerts(*, started: Sequence[Alert], changed: Sequence[Alert]) -> None:
    """Runs in the transaction that saved them. `changed` ones went on, or ended."""
    if not (started or changed):
        return
    met = current_rulebook().met_by([*started, *changed])
    causes = {alert.pk for conditions, alert in met if conditions.rule.raises_alert}
    followers = raising.follow(causes.intersection(alert.pk for alert in changed))
    timely = [(conditions.rule, alert) for conditions, alert in met if conditions.fit_time(alert)]
    firings = _fire(timely)
    if firings:
        prompt_after_commit()
    # A rule may listen for these in turn, but raises none from them, so this ends.
    raised = raising.raise_alerts([firing for firing in firings if _raises_alert(firing)])
    on_alerts(started=raised, changed=followers)


def _raises_alert(firing: Firing) -> bool:
    return firing.rule.raises_alert and firing.alert.kind != Alert.Kind.CUSTOM


def _fire(pairs: list[tuple[Rule, Alert]]) -> list[Firing]:
    """Returns those that had not fired before."""
    if not pairs:
        return []
    rules = {rule.pk: rule for rule, _ in pairs}
    alerts = {alert.pk: alert for _, alert in pairs}
    rows = [(rule.pk, alert.pk, alert.vehicle_id) for rule, alert in pairs]
    with connection.cursor() as cursor:
        cursor.execute(FIRE, [timezone.now(), *map(list, zip(*rows, strict=True))])
        return [
            Firing(pk=pk, rule=rules[rule_id], alert=alerts[alert_id])
            for pk, rule_id, alert_id in cursor.fetchall()
        ]
