"""A day, in a report or a partition, is an IST day."""

from datetime import date, datetime, time, timedelta, timezone

IST_OFFSET = timedelta(hours=5, minutes=30)
# It has no name, since Django would pass that on and PostgreSQL takes "IST" for Israel's zone.
IST = timezone(IST_OFFSET)


def day_of(moment: datetime) -> date:
    return moment.astimezone(IST).date()


def start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, IST)


def end_of(day: date) -> datetime:
    """The first moment that is no longer in the day."""
    return start_of(day + timedelta(days=1))
