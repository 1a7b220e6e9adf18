"""Plays a system that takes the rules' webhooks."""

import json
from collections import deque
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

from ersslink.models import Webhook
from ersslink.signing import is_authentic

posts: deque[dict[str, Any]] = deque(maxlen=12)


@csrf_exempt
@require_POST
async def receive(request: HttpRequest) -> HttpResponse:
    # A real receiver is given its secret by the admin.
    secrets = [secret async for secret in Webhook.objects.values_list("secret", flat=True)]
    if not any(is_authentic(secret, request.headers, request.body) for secret in secrets):
        return HttpResponse("The signature is wrong", status=401)
    post = json.loads(request.body)
    if all(earlier["id"] != post["id"] for earlier in posts):
        posts.appendleft({**post, "at": timezone.now()})
    return HttpResponse(status=204)


async def card(request: HttpRequest) -> HttpResponse:
    return render(request, "sandbox/webhooks.html", {"posts": posts})


urlpatterns = [path("webhook/", receive), path("webhook/card/", card)]
