"""Plays the ministry's common layer, which can be told to fail."""

import json
from collections import Counter, deque
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from vlts.demo.sandbox.clause import SERVICES, faults_in

MOST_SHOWN = 12
SAMPLES = 3
MOODS = {
    "": "Checks each field, and answers OK",
    "error": "Answers Error inside HTTP 200",
    "nonsense": "Answers with a web page",
    "down": "Is down (HTTP 503)",
}


@dataclass
class Receiver:
    mood: str = ""
    accepted: Counter[str] = field(default_factory=Counter)
    requests: deque[dict[str, Any]] = field(default_factory=lambda: deque(maxlen=MOST_SHOWN))


@cache
def receiver() -> Receiver:
    return Receiver()


@csrf_exempt
@require_POST
async def receive(request: HttpRequest, service: str) -> HttpResponse:
    given = request.headers.get("Authorization", "")
    if not constant_time_compare(given, f"Bearer {settings.COMMON_LAYER_TOKEN}"):
        return JsonResponse({"resp": "Error"}, status=401)
    if receiver().mood == "down":
        return HttpResponse("Switched off on the sandbox page", status=503)
    if receiver().mood == "nonsense":
        return HttpResponse("<h1>Down for maintenance</h1>")
    try:
        objects = json.loads(request.body) if request.content_type == "application/json" else None
    except (ValueError, RecursionError):
        objects = None
    faults = ["Told to answer Error"] if receiver().mood else faults_in(service, objects)
    taken = [] if faults else list(objects or [])
    receiver().accepted[service] += len(taken)
    seen = {"at": timezone.now(), "service": service, "count": len(taken)}
    receiver().requests.appendleft(seen | {"faults": faults[:SAMPLES], "last": taken[-SAMPLES:]})
    return JsonResponse({"resp": "Error" if faults else "OK"})


async def card(request: HttpRequest) -> HttpResponse:
    return render(request, "sandbox/common_layer.html", {"receiver": receiver()})


@require_POST
async def set_mood(request: HttpRequest) -> HttpResponse:
    if (mood := request.POST.get("mood", "")) in MOODS:
        receiver().mood = mood
    return HttpResponse(status=204)


urlpatterns = [
    *(path(f"common-layer/{service}/", receive, {"service": service}) for service in SERVICES),
    path("common-layer/card/", card),
    path("common-layer/mood/", set_mood),
]
