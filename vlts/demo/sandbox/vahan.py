"""Plays VAHAN: ULIP's look-up with all its bad habits, and the receiver of what we publish."""

import json
import re
import secrets
import time
from collections import deque
from dataclasses import dataclass, field
from functools import cache
from itertools import cycle
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from lxml import etree

from ersslink.signing import is_authentic
from vlts.demo.sandbox import vahan_register

TOKEN_LASTS_S = 120
MOST_SHOWN = 12
DECLARATION = '<?xml version="1.0" encoding="ISO-8859-1" standalone="yes"?>'
SERVICES = {
    "01": ("vehiclenumber", r"[A-Z0-9]{5,11}", vahan_register.by_number),
    "02": ("chasisnumber", r"[A-Z0-9]{1,20}", vahan_register.by_chassis),
}


def _document(verdict: str, record: dict[str, str]) -> dict[str, Any]:
    root = etree.Element("VehicleDetails")
    for name, value in {"stautsMessage": verdict, **record}.items():
        etree.SubElement(root, name).text = value or None
    xml = DECLARATION + etree.tostring(root, encoding="unicode")
    return {"response": xml, "responseStatus": "SUCCESS"}


NOT_FOUND = (
    _document("Vehicle Data Not Found", {}),
    {"response": "Vehicle Details not Found", "responseStatus": "SUCCESS"},
    {
        "response": None,
        "responseStatus": "ERROR",
        "message": {"code": "231", "text": "Vehicle Details not Found"},
    },
)


@dataclass
class Vahan:
    is_down: bool = False
    token_ends: dict[str, float] = field(default_factory=dict)
    not_found: "cycle[dict[str, Any]]" = field(default_factory=lambda: cycle(NOT_FOUND))
    published: deque[dict[str, Any]] = field(default_factory=lambda: deque(maxlen=MOST_SHOWN))


@cache
def vahan() -> Vahan:
    return Vahan()


def _envelope(response: object, code: int = 200, message: str = "Success") -> HttpResponse:
    error = "false" if code == 200 else "true"
    body = {"response": response, "error": error, "code": str(code), "message": message}
    return JsonResponse(body, status=code)


def _outage() -> HttpResponse:
    return HttpResponse("<html><body><h1>502 Bad Gateway</h1></body></html>", status=502)


def _posted(request: HttpRequest) -> dict[str, Any]:
    try:
        body = json.loads(request.body)
    except ValueError:
        return {}
    return body if isinstance(body, dict) else {}


@csrf_exempt
@require_POST
async def sign_in(request: HttpRequest) -> HttpResponse:
    if vahan().is_down:
        return _outage()
    login = {"username": settings.VAHAN_USERNAME, "password": settings.VAHAN_PASSWORD}
    if _posted(request) != login:
        return _envelope(None, 401, "Bad credentials")
    now, token = time.time(), secrets.token_urlsafe(32)
    living = {old: end for old, end in vahan().token_ends.items() if end > now}
    vahan().token_ends = {**living, token: now + TOKEN_LASTS_S}
    return _envelope({"id": token})


@csrf_exempt
@require_POST
async def look_up(request: HttpRequest, service: str) -> HttpResponse:
    if vahan().is_down:
        return _outage()
    token = request.headers.get("Authorization", "").removeprefix("Bearer ")
    if vahan().token_ends.get(token, 0) < time.time():
        return HttpResponse(status=403)
    name, form, find = SERVICES[service]
    asked = _posted(request).get(name)
    if not (isinstance(asked, str) and re.fullmatch(form, asked)):
        return _envelope(None, 400, f"The format of {name} is wrong")
    record = find(asked)
    return _envelope([_document("OK", record) if record else next(vahan().not_found)])


@csrf_exempt
@require_POST
async def receive_status(request: HttpRequest) -> HttpResponse:
    if vahan().is_down:
        return _outage()
    if not is_authentic(settings.VAHAN_PUBLISH_SECRET, request.headers, request.body):
        return JsonResponse({"accepted": False}, status=401)
    message = _posted(request)
    if not (isinstance(message.get("id"), str) and isinstance(message.get("records"), list)):
        return JsonResponse({"accepted": False}, status=400)
    if all(earlier["id"] != message["id"] for earlier in vahan().published):
        vahan().published.appendleft({**message, "received_at": timezone.now()})
    return JsonResponse({"accepted": True, "reference": f"DEMO-{message['id'][:8].upper()}"})


async def card(request: HttpRequest) -> HttpResponse:
    return render(request, "vahan/sandbox_card.html", {"vahan": vahan()})


@require_POST
async def switch(request: HttpRequest) -> HttpResponse:
    vahan().is_down = not vahan().is_down
    return await card(request)


urlpatterns = [
    path("ulip/v1.0.0/user/login", sign_in),
    *(path(f"ulip/v1.0.0/VAHAN/{service}", look_up, {"service": service}) for service in SERVICES),
    path("vahan/status/", receive_status),
    path("vahan/card/", card),
    path("vahan/switch/", switch),
]
