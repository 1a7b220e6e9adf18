"""The form that composes a command: its choices, and its answers as the API would take them."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from rest_framework.serializers import ValidationError

from registry.models import User
from tracking.commands import access, dispatching, inputs
from tracking.commands.fences import LARGEST_GEOJSON_BYTES
from tracking.commands.refusal import Refused
from tracking.models import Command
from tracking.models.commands import Dispatch
from tracking.models.firmware import FirmwareRelease
from tracking.protocols import device_fences, ota


def composer_context(user: User, releases: QuerySet[FirmwareRelease]) -> dict[str, Any]:
    keys = ota.KEYS.values()
    return {
        "readable": [key for key in keys if "GET" in key.verbs],
        "settable": [key for key in keys if "SET" in key.verbs and key.key != "GF"],
        "clearable": [k for k in keys if "CLR" in k.verbs and k.key not in ota.SERVER_ADDRESS_KEYS],
        "server_keys": ota.SERVER_ADDRESS_KEYS,
        "servers": settings.DEVICE_SERVERS,
        "releases": releases.order_by("-pk") if access.is_admin(user) else [],
        "routes": Dispatch.Route.choices,
        "usual_hours": dispatching.USUAL_HOURS,
        "most_hours": dispatching.MOST_HOURS,
        "most_fences": device_fences.MAX_FENCES,
        "most_corners": device_fences.MAX_POINTS,
        "largest_geojson_kb": LARGEST_GEOJSON_BYTES // 1024,
    }


def answers(request: HttpRequest) -> dict[str, Any]:
    """The form holds a panel for every kind, and only the chosen kind's counts."""
    post = request.POST
    kind = post.get("kind", "")
    given: dict[str, Any] = {name: post.get(name) for name in ("route", "hours", *inputs.FILTERS)}
    if kind == Command.Kind.SET:
        typed = {key: post.get(f"value-{key}", "").strip() for key in ota.KEYS}
        given["values"] = {key: value for key, value in typed.items() if value}
    elif kind == Command.Kind.GEOFENCE:
        file, pasted = request.FILES.get("geojson_file"), post.get("geojson", "").strip()
        if file and pasted:
            raise Refused(_("Choose a file or paste GeoJSON, not both."))
        given["geojson"] = file or pasted
    elif kind == Command.Kind.FIRMWARE:
        given["release"] = post.get("release")
    else:
        given["keys"] = post.getlist(f"keys-{kind}")
    if listed := post.get("devices", "").strip():
        given["devices"] = [listed]
    return {"kind": kind, **{name: value for name, value in given.items() if value}}


def show_errors(request: HttpRequest, error: Refused | ValidationError) -> HttpResponse:
    """Only the place for messages is replaced, so whatever was typed or chosen stays."""
    errors = [str(error)] if isinstance(error, Refused) else list(_sentences(error.detail))
    return render(request, "commands/errors.html", {"errors": errors})


def _sentences(detail: Any, name: str = "") -> Iterator[str]:
    if isinstance(detail, dict):
        for field, inner in detail.items():
            yield from _sentences(inner, field if isinstance(field, str) else name)
    else:
        yield from (f"{name[:1].upper()}{name[1:]}: {message}" for message in detail)
