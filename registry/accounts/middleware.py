from collections.abc import Callable

from django.contrib import auth
from django.http import HttpRequest, HttpResponse

from registry.accounts import totp
from registry.models import User

Handler = Callable[[HttpRequest], HttpResponse]


def require_second_step(get_response: Handler) -> Handler:
    """Signs out a session that has not passed TOTP, so no view needs a check of its own."""

    def middleware(request: HttpRequest) -> HttpResponse:
        user = request.user
        if isinstance(user, User) and not totp.is_cleared(user, request.session):
            auth.logout(request)
        return get_response(request)

    return middleware
