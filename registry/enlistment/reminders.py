"""Reminds of each deadline a month before, a week before and once it has passed."""

from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone

from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.enlistment.notices import addresses, mail
from registry.enlistment.workflow import note
from registry.models import Role, User
from registry.models.enlistment import Enlistment
from registry.models.enlistment.applications import DEADLINES, LAPSES

NOTICE = timedelta(days=30)
OVERDUE = -1
DAYS_BEFORE = (OVERDUE, 7, NOTICE.days)
# Nobody is texted at night about a date that is days away.
WAKING_HOURS = range(8, 20)


def send_reminders() -> None:
    now = timezone.localtime()
    if now.hour not in WAKING_HOURS:
        return
    today = now.date()
    due = Enlistment.objects.due_by(today + NOTICE, *DEADLINES)
    for enlistment in due.select_related("model__manufacturer"):
        for field in DEADLINES:
            if (due_on := getattr(enlistment, field)) and due_on <= today + NOTICE:
                # Only the latest that applies, so that a site that was down sends no backlog.
                days_before = next(days for days in DAYS_BEFORE if (due_on - today).days <= days)
                _remind(enlistment, field, due_on, days_before)


@transaction.atomic
def _remind(enlistment: Enlistment, field: str, due_on: date, days_before: int) -> None:
    key: dict[str, Any] = {"matter": field, "due_on": due_on, "days_before": days_before}
    if not enlistment.reminders.get_or_create(**key)[1]:
        return
    matter, model, day = str(DEADLINES[field]), enlistment.model, f"{due_on:%d %b %Y}"
    is_overdue = days_before == OVERDUE
    title = f"{matter} of {model} {'was' if is_overdue else 'is'} due on {day}"
    emails, mobiles = set(), set()
    # Staff hold the review; everything else is the manufacturer's to do.
    if field != "review_due_on":
        emails |= set(addresses(model.manufacturer, "email"))
        mobiles |= set(addresses(model.manufacturer, "mobile"))
    if field == "review_due_on" or is_overdue:
        staff = User.objects.filter(role=Role.ADMIN, is_active=True).exclude(email="")
        emails |= set(staff.values_list("email", flat=True))
    outcome = ""
    if field in LAPSES:
        outcome = "The enlistment has lapsed" if is_overdue else "After that the enlistment lapses"
        outcome += ", so no more devices can be tagged. Fitted devices keep working."
    mail(sorted(emails), "enlistment_reminder", title, outcome)
    text = compose("enlistment_reminder", matter=matter, model=model, date=day)
    for mobile in sorted(mobiles):
        text_person(mobile, "enlistment_reminder", text)
    kind = "Reminder" if emails or mobiles else "Reminder with no address to go to"
    note(enlistment, None, f"{kind}: {title}", outcome)
