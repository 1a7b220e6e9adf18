"""What staff do about alerts. One alert is a list of one."""

from collections.abc import Collection

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from alerts.announcing import announce_lists
from alerts.detection.recording import take_alerts_turn
from alerts.models.alerts import LONGEST_NOTE, Alert, AlertNote, AlertQuerySet
from registry.models import User

MOST_AT_ONCE = 500


@transaction.atomic
def acknowledge_alerts(ids: Collection[int], *, user: User, note: str = "") -> int:
    """Returns how many were still waiting. The first to acknowledge one stays on record."""
    return _acknowledge(_taken_up(ids, user, note), user)


@transaction.atomic
def close_alerts(ids: Collection[int], *, user: User, note: str = "") -> int:
    """Returns how many were still open. A condition that goes on is counted on its closed alert."""
    alerts = _taken_up(ids, user, note)
    _acknowledge(alerts, user)
    return alerts.filter(closed_at=None).update(closed_at=timezone.now(), closed_by=user)


@transaction.atomic
def note_alerts(ids: Collection[int], *, user: User, note: str = "") -> int:
    alerts = _taken_up(ids, user, note)
    if not note.strip():
        raise ValidationError({"note": _("Write the note first.")})
    return alerts.count()


ACTIONS = {"acknowledge": acknowledge_alerts, "note": note_alerts, "close": close_alerts}


def _taken_up(ids: Collection[int], user: User, note: str) -> AlertQuerySet:
    """Checks the request, and writes its note on each alert. Those out of sight are left out."""
    if not 0 < len(ids) <= MOST_AT_ONCE:
        message = _("Choose from 1 to %(most)s alerts.") % {"most": MOST_AT_ONCE}
        raise ValidationError({"ids": message})
    seen = Alert.objects.visible_to(user).filter(pk__in=ids)
    if not seen.exists():
        raise Http404
    if not user.is_official:
        raise PermissionDenied(_("Only the department's staff may do this."))
    note = note.replace("\r\n", "\n").strip()
    if len(note) > LONGEST_NOTE or "\0" in note:
        message = _("A note is plain text of up to %(most)s characters.") % {"most": LONGEST_NOTE}
        raise ValidationError({"note": message})
    take_alerts_turn()
    found = list(seen.values_list("pk", flat=True))
    if note:
        AlertNote.objects.bulk_create(
            AlertNote(alert_id=pk, author=user, text=note) for pk in found
        )
    return Alert.objects.filter(pk__in=found)


def _acknowledge(alerts: AlertQuerySet, user: User) -> int:
    for office_id in set(alerts.waiting().critical().values_list("vehicle__office", flat=True)):
        announce_lists(office_id)
    return alerts.waiting().update(acknowledged_at=timezone.now(), acknowledged_by=user)
