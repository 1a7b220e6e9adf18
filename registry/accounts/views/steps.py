"""What the sign-in pages share. Until the last step passes, the session belongs to nobody."""

import time
from base64 import b32encode
from textwrap import wrap
from typing import Any

import segno
from django import forms
from django.contrib import auth
from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry.models import User

PATIENCE_S = 600
BACKEND = "django.contrib.auth.backends.ModelBackend"


def remember(request: HttpRequest, step: str, **facts: Any) -> None:
    request.session.cycle_key()
    request.session["sign_in"] = {"step": step, "until": time.time() + PATIENCE_S, **facts}


def recall(request: HttpRequest, step: str) -> dict[str, Any]:
    facts: dict[str, Any] = request.session.get("sign_in", {})
    return facts if facts.get("step") == step and time.time() < facts["until"] else {}


def let_in(request: HttpRequest, user: User) -> None:
    request.session.pop("sign_in", None)
    auth.login(request, user, BACKEND)


def destination(request: HttpRequest) -> str:
    wanted = (request.POST.get("next") or request.GET.get("next", ""))[:2000]
    is_ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return wanted if is_ours else "/"


def posted(request: HttpRequest, kind: type[forms.Form]) -> forms.Form:
    return kind(request.POST if request.method == "POST" else None)


def setup_details(user: User, key: str) -> dict[str, Any]:
    app = TOTPDevice(user=user, key=key)
    picture = segno.make(app.config_url, micro=False).svg_data_uri(scale=4, light="white")
    return {"picture": picture, "secret": " ".join(wrap(b32encode(app.bin_key).decode(), 4))}
