"""Whose history is asked for, and of when. Pages, the API and exports all come through here."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.days import day_of, end_of, start_of
from registry.identifiers import clean_imei
from registry.models import Device, User, Vehicle
from tracking.history.points import MICROSECOND
from tracking.trips.looks import record_look
from tracking.trips.tracks import Track
from tracking.trips.whereabouts import Whereabouts, whereabouts_at

# Ninety days back from today, with both ends whole.
MOST_DAYS = 92
YEARS = range(2000, 3000)
LONGEST_NAME = 30
SECOND = timedelta(seconds=1)


@dataclass(frozen=True)
class Span:
    start: datetime
    # The first moment that is no longer in it.
    end: datetime


@dataclass(frozen=True)
class Subject:
    """A vehicle or a device, with as much of its track as the user may see."""

    user: User
    track: Track
    vehicle: Vehicle | None = None
    imei: str = ""

    @property
    def name(self) -> str:
        return self.vehicle.number if self.vehicle else self.imei

    @property
    def parameter(self) -> dict[str, str]:
        return {"vehicle" if self.vehicle else "device": self.name}

    def log_look(self, span: Span, how: str) -> None:
        """By device, it is a look at each vehicle that the device was in."""
        spells = self.track.within(span.start, span.end).spells
        for vehicle in dict.fromkeys([spell.vehicle for spell in spells] or [self.vehicle]):
            record_look(self.user, vehicle, span.start, span.end, how, imei=self.imei)

    def look_at(self, moment: datetime, how: str) -> Whereabouts | None:
        found = whereabouts_at(self.track, moment)
        self.log_look(Span(found.time if found else moment, moment + MICROSECOND), how)
        return found


def find_subject(user: User, *, vehicle: str = "", device: str = "") -> Subject:
    """An IMEI is understood in the place of a number too, so that one box takes either."""
    if bool(vehicle) == bool(device):
        raise ValidationError({"vehicle": _("Give either a vehicle or a device.")})
    try:
        imei = clean_imei(vehicle or device)
    except ValidationError:
        if found := Vehicle.objects.tracked_by(user).numbered(vehicle).first():
            return Subject(user, Track.of_vehicle(found, user), vehicle=found)
    else:
        known = Device.objects.filter(imei=imei).first()
        if known and (track := Track.of_device(known, user)).spells:
            return Subject(user, track, imei=imei)
    raise Http404(_("No vehicle or device that you may see goes by this."))


def check_time(moment: datetime) -> None:
    if moment.year not in YEARS:
        raise ValidationError(_("The year must be from 2000 to 2999."))


def span_of(start: datetime | None, last: datetime | None) -> Span:
    """The last second is included, unless it is an IST midnight, where a span of days ends."""
    if last is None:
        end = end_of(day_of(timezone.now()))
    elif last == start_of(day_of(last)) and last != start:
        end = last
    else:
        end = last.replace(microsecond=0) + SECOND
    start = start or start_of(day_of(end - MICROSECOND))
    if start >= end:
        raise ValidationError({"from": _("The span starts after it ends.")})
    if end - start > timedelta(days=MOST_DAYS):
        message = _("A span is %(days)s days at most. Ask for it in parts.")
        raise ValidationError({"from": message % {"days": MOST_DAYS}})
    return Span(start, end)
