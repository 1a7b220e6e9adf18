"""A day, in a report or a partition, is an IST day."""

from datetime import date, datetime, time, timedelta, timezone

IST_OFFSET = timedelta(hours=5, minutes=30)
IST = timezone(IST_OFFSET, "IST")


def day_of(moment: datetime) -> date:
    return moment.astimezone(IST).date()


def start_of(day: date) -> datetime:
    return datetime.combine(day, time.min, IST)


def end_of(day: date) -> datetime:
    """The first moment that is no longer in the day."""
    return start_of(day + timedelta(days=1))
