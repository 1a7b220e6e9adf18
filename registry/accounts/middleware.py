from collections.abc import Callable

from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from registry.accounts import totp
from registry.models import Role, User

Handler = Callable[[HttpRequest], HttpResponse]


def require_second_step(get_response: Handler) -> Handler:
    """Signs out a session that has not passed TOTP, so no view needs a check of its own."""

    def middleware(request: HttpRequest) -> HttpResponse:
        user = request.user
        if isinstance(user, User) and not totp.is_cleared(user, request.session):
            auth.logout(request)
        return get_response(request)

    return middleware


def keep_staff_in_english(get_response: Handler) -> Handler:
    """Whatever the browser or API client prefers.

    Only the owner's pages have other languages, and what staff do is worded into the record and
    into ERSS's alerts.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        is_staff = isinstance(request.user, User) and request.user.role != Role.OWNER
        if is_staff or request.headers.get("Authorization", "").lower().startswith("token "):
            translation.activate(settings.LANGUAGE_CODE)
        return get_response(request)

    return middleware
