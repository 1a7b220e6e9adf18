from datetime import timedelta

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.cache import never_cache

from alerts.desk.actions import ACTIONS
from alerts.desk.search import AlertFilter, page_after
from alerts.models.alerts import LONGEST_NOTE, Alert
from registry.access import only_for, user_of
from registry.api.conventions import ID_PATTERN
from registry.models import User
from tracking.geofences.access import geofences_visible_to

PAGE_SIZE = 50
REPLAY_AROUND = timedelta(minutes=10)
LONGEST_REPLAY = timedelta(days=1)
trackers_only = only_for(lambda user: user.may_track)


@trackers_only
@never_cache
def alert_list(request: HttpRequest) -> HttpResponse:
    ticked = request.POST.getlist("ids")
    if request.method == "POST" and _act(request, ticked):
        return redirect(request.get_full_path())
    form = AlertFilter(request.GET, user_of(request))
    found = form.alerts() if form.is_valid() else Alert.objects.none()
    related = ("vehicle", "acknowledged_by", "closed_by")
    alerts = list(found.prefetch_related(*related)[: PAGE_SIZE + 1])
    context = {
        "form": form,
        "alerts": alerts[:PAGE_SIZE],
        "older": page_after(alerts[PAGE_SIZE - 1]) if len(alerts) > PAGE_SIZE else "",
        "is_filtered": any(request.GET.get(name) for name in form.fields),
        "ticked": ticked,
        "longest_note": LONGEST_NOTE,
    }
    is_refresh = "HX-Request" in request.headers
    return render(request, "alerts/rows.html" if is_refresh else "alerts/list.html", context)


@trackers_only
@never_cache
def alert_page(request: HttpRequest, alert_id: int) -> HttpResponse:
    user = user_of(request)
    visible = Alert.objects.visible_to(user)
    alert = get_object_or_404(visible.select_related("vehicle__office", "device"), pk=alert_id)
    if request.method == "POST" and _act(request, [str(alert.pk)]):
        return redirect(alert)
    context = {
        "alert": alert,
        "notes": alert.notes.select_related("author") if user.is_official else [],
        "cause": visible.filter(pk=alert.cause_id or 0).first(),
        "replay_url": _replay_url(alert),
        "spot": {"at": [alert.lat, alert.lon], "fence": _fence_of(alert, user)},
        "longest_note": LONGEST_NOTE,
    }
    return render(request, "alerts/alert.html", context)


def _act(request: HttpRequest, ticked: list[str]) -> bool:
    """Says how it went in a message, and whether it was done."""
    action = request.POST.get("action", "")
    try:
        forms.ChoiceField(choices=[(name, name) for name in ACTIONS]).clean(action)
        one_id = forms.RegexField(rf"\A{ID_PATTERN}\Z")
        ids = [int(one_id.clean(pk)) for pk in ticked]
        count = ACTIONS[action](ids, user=user_of(request), note=request.POST.get("note", ""))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return False
    done = {
        "acknowledge": ngettext("%(n)s alert acknowledged.", "%(n)s alerts acknowledged.", count),
        "note": ngettext("Note added to %(n)s alert.", "Note added to %(n)s alerts.", count),
        "close": ngettext("%(n)s alert closed.", "%(n)s alerts closed.", count),
    }
    messages.success(request, done[action] % {"n": count} if count else _("That was already done."))
    return True


def _replay_url(alert: Alert) -> str:
    start = alert.first_at - REPLAY_AROUND
    end = min((alert.ended_at or alert.last_at) + REPLAY_AROUND, start + LONGEST_REPLAY)
    span = {"from": start.isoformat(timespec="seconds"), "to": end.isoformat(timespec="seconds")}
    return reverse("replay", query={"vehicle": alert.vehicle.number, **span})


def _fence_of(alert: Alert, user: User) -> dict[str, object] | None:
    fence = geofences_visible_to(user).filter(pk=alert.geofence_id or 0).first()
    if fence is None:
        return None
    properties = {name: getattr(fence, name) for name in ("name", "shape", "reach_m", "purpose")}
    return {"type": "Feature", "geometry": fence.geometry, "properties": properties}
