from calendar import monthrange
from datetime import date, timedelta


def months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def last_day(first_day: date, *, years: int) -> date:
    return months_after(first_day, 12 * years) - timedelta(days=1)
