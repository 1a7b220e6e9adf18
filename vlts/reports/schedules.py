"""Reports that are mailed to their user every day, week or month."""

from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from registry.days import day_of, start_of
from registry.locks import take_turn
from vlts.models.reports import ReportRun, ReportSchedule, rights_of
from vlts.reports.catalogue import REPORTS
from vlts.reports.filters import FilterForm, as_text
from vlts.reports.runs import KEPT_FOR

Every = ReportSchedule.Every
# By then most frames that were stored overnight are in.
SENT_AT = timedelta(hours=6)
MOST_PER_USER = 20
MOST_PER_SWEEP = 200
LONGEST_DAYS: dict[str, int] = {Every.DAY: 1, Every.WEEK: 7, Every.MONTH: 31}


def first_day(every: str, day: date) -> date:
    """Of the period that holds the day."""
    if every == Every.MONTH:
        return day.replace(day=1)
    return day - timedelta(days=day.weekday() if every == Every.WEEK else 0)


def next_due(every: str, after: datetime) -> datetime:
    this = first_day(every, day_of(after - SENT_AT))
    return start_of(first_day(every, this + timedelta(days=LONGEST_DAYS[every]))) + SENT_AT


@transaction.atomic
def add_schedule(form: FilterForm, file_format: str, every: str) -> ReportSchedule:
    """It goes to the user's own address only, since it shows what that user may see."""
    user, report, filters = form.user, form.report, as_text(form.ask().filters)
    if not user.email:
        raise ValidationError(_("Your account has no e-mail address to send it to."))
    if report.span and report.span.most_days < LONGEST_DAYS[every]:
        too_long = _("This report covers at most %(days)d days at a time.")
        raise ValidationError(too_long % {"days": report.span.most_days})
    take_turn(f"reports of {user.pk}")
    if ReportSchedule.objects.filter(user=user).count() >= MOST_PER_USER:
        full = _("You have %(count)d schedules. Stop one.")
        raise ValidationError(full % {"count": MOST_PER_USER})
    return ReportSchedule.objects.get_or_create(
        user=user,
        report=report.name,
        filters={name: value for name, value in filters.items() if name not in ("from", "to")},
        file_format=file_format,
        every=every,
        defaults={
            "due_at": next_due(every, timezone.now()),
            "language": translation.get_language(),
        },
    )[0]


@transaction.atomic
def order_due() -> None:
    """A schedule moves on in the transaction that orders its run, so twins order it once."""
    now = timezone.now()
    due = ReportSchedule.objects.filter(due_at__lte=now).select_related("user")
    for schedule in due.select_for_update(skip_locked=True, of=["self"])[:MOST_PER_SWEEP]:
        report, user, filters = REPORTS.get(schedule.report), schedule.user, schedule.filters
        after = now
        if report and report.span:
            last = day_of(schedule.due_at) - timedelta(days=1)
            filters = filters | as_text({"from": first_day(schedule.every, last), "to": last})
            # Periods that were missed while the site was down follow, one to a sweep.
            after = schedule.due_at
        if user.is_active:
            ReportRun.objects.create(
                user=user,
                report=schedule.report,
                filters=filters,
                file_format=schedule.file_format,
                language=schedule.language,
                rights=rights_of(user),
                is_scheduled=True,
                expires_at=now + KEPT_FOR,
            )
        schedule.due_at = next_due(schedule.every, after)
        schedule.save(update_fields=["due_at"])
