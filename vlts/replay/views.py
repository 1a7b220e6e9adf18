from datetime import datetime, timedelta
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page

from registry.access import only_for, user_of
from registry.days import IST, day_of, end_of, start_of
from registry.models import Vehicle
from tracking.trips.exports import FORMATS
from vlts.replay import listing
from vlts.replay.asking import (
    LONGEST_NAME,
    SECOND,
    Span,
    Subject,
    check_time,
    find_subject,
    span_of,
)
from vlts.replay.gathering import Replay, replay_of

MOST_SUGGESTED = 50


class ReplayForm(forms.Form):
    vehicle = forms.CharField(
        label=gettext_lazy("Vehicle"), required=False, max_length=LONGEST_NAME
    )
    device = forms.CharField(label=gettext_lazy("Device"), required=False, max_length=LONGEST_NAME)

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        for name, label in {"from": _("From"), "to": _("To"), "at": _("Time")}.items():
            field = forms.DateTimeField(label=label, required=False, validators=[check_time])
            self.fields[name] = field


@only_for(lambda user: user.may_track)
@never_cache
@gzip_page
def replay_page(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), ReplayForm(request.GET)
    form.is_valid()
    asked, status = form.cleaned_data, 400 if form.errors else 200
    names = {name: asked.get(name, "") for name in ("vehicle", "device")}
    start, last, at = (asked.get(name) for name in ("from", "to", "at"))
    if at and not (start or last):
        start, last = start_of(day_of(at)), end_of(day_of(at))
    context: dict[str, Any] = {"form": form, "typed": names["vehicle"] or names["device"]}
    context |= {"start": start, "last": last, "at": at, "longest_name": LONGEST_NAME}
    if not user.is_official:
        context["own"] = Vehicle.objects.tracked_by(user)[:MOST_SUGGESTED]
    try:
        span = span_of(start, last)
        context |= {"start": span.start, "last": span.end - SECOND}
        if context["typed"] and not form.errors:
            context |= _shown(find_subject(user, **names), span, at)
    except ValidationError as error:
        form.add_error(None, error)
        status = 400
    except Http404 as error:
        form.add_error(None, str(error))
        status = 404
    return render(request, "replay/page.html", context, status=status)


def _shown(subject: Subject, span: Span, at: datetime | None) -> dict[str, Any]:
    replay = replay_of(subject, span, "Replay page")
    found = subject.look_at(at, "Replay page: position at a time") if at else None
    journey, alerts = replay.journey, listing.alert_lines(replay)
    lines = listing.journey_lines(journey)
    drawn = replay.drawing.as_json()
    return {
        "subject": subject,
        "replay": replay,
        "found": found,
        "lines": lines,
        "more_lines": len(journey.trips) + len(journey.stops) + len(journey.gaps) > len(lines),
        "alerts": alerts,
        "figures": [
            (_("Distance"), listing.kilometres(journey.distance_m)),
            (_("Trips"), len(journey.trips)),
            (_("Moving"), listing.duration(journey.moving_s)),
            (_("Top speed"), listing.speed(journey.top_speed_kmh)),
        ],
        "spans": _other_spans(subject, span),
        "exports": [
            (form.name, f"{reverse(f'history-export-{kind}')}?{_query(subject, span)}")
            for kind, form in FORMATS.items()
        ],
        "has_line": bool(drawn["time"]),
        "data": {
            **drawn,
            "lines": [line.as_json() for line in lines + alerts],
            "routes": _route_features(replay),
            "limit": subject.vehicle.speed_limit_kmh if subject.vehicle else None,
            "at": at and int(at.timestamp()),
        },
    }


def _query(subject: Subject, span: Span) -> str:
    times = {"from": span.start, "to": span.end - SECOND}
    return urlencode(
        subject.parameter | {k: t.astimezone(IST).isoformat() for k, t in times.items()}
    )


def _other_spans(subject: Subject, span: Span) -> list[tuple[str, str]]:
    today, day, one = day_of(timezone.now()), day_of(span.start), timedelta(days=1)
    days = {
        _("← Day before"): (day - one, day - one),
        _("Today"): (today, today),
        _("Last 7 days"): (today - 6 * one, today),
    }
    if day < today:
        days[_("Next day →")] = (day + one, day + one)
    return [
        (label, f"?{_query(subject, Span(start_of(first), end_of(last)))}")
        for label, (first, last) in days.items()
    ]


def _route_features(replay: Replay) -> list[dict[str, Any]]:
    told = ("name", "shape", "reach_m", "purpose")
    return [
        {"type": "Feature", "geometry": r.geometry, "properties": {n: getattr(r, n) for n in told}}
        for r in replay.routes
    ]
