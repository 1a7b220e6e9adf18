"""The wall's page, and the panel that it loads again and again."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from alerts.control_room.queue import queue_of
from registry.access import only_for, user_of
from tracking.live.drawing import MOST_EMERGENCIES
from vlts.wall.edition import edition
from vlts.wall.figures import figures_for

MOST_CASES = 5

officials_only = only_for(lambda user: user.is_official)


@officials_only
@never_cache
def page(request: HttpRequest) -> HttpResponse:
    return render(request, "wall/page.html", {"edition": edition()})


@officials_only
@never_cache
def panel(request: HttpRequest) -> HttpResponse:
    """Unlike the control room, a wall does not count as a console: nobody works a case at it."""
    user, now = user_of(request), timezone.now()
    _keep_signed_in(request)
    queue, figures = queue_of(user, now), figures_for(user)
    context = {
        "cases": [row.case for row in queue.shown[:MOST_CASES]],
        "markers": queue.markers[:MOST_EMERGENCIES],
        "case_count": len(queue.markers),
        "more_count": max(len(queue.markers) - MOST_CASES, 0),
        "figures": figures,
        "response": _stopwatch(figures["mean_response_s"]),
    }
    response = render(request, "wall/panel.html", context)
    response["X-Server-Time"] = timezone.now().isoformat()
    response["X-Edition"] = edition()
    return response


def _stopwatch(seconds: int | None) -> str:
    return "" if seconds is None else f"{seconds // 60}:{seconds % 60:02}"


def _keep_signed_in(request: HttpRequest) -> None:
    """A session runs from its last change, so this changes it once an hour."""
    hour = int(timezone.now().timestamp() // 3600)
    if request.session.get("wall_hour") != hour:
        request.session["wall_hour"] = hour


class WallSerializer(serializers.Serializer[Any]):
    vehicles_now = serializers.DictField(child=serializers.IntegerField(), help_text="By status.")
    vehicles_reported = serializers.IntegerField()
    distance_km = serializers.IntegerField()
    alerts_waiting = serializers.IntegerField()
    cases_opened = serializers.IntegerField()
    cases_forwarded = serializers.IntegerField()
    cases_closed = serializers.IntegerField()
    mean_response_s = serializers.IntegerField(allow_null=True)


@extend_schema(responses=WallSerializer)
@api_view(["GET"])
def figures_by_api(request: Request) -> Response:
    """The wall's figures for this IST day. For officials."""
    if not user_of(request).is_official:
        raise PermissionDenied
    return Response(WallSerializer(figures_for(user_of(request))).data)
