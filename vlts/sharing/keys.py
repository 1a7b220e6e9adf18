"""Who holds a key, what it opens, and how often."""

from typing import Any

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.db.models import Case, F, Q, When
from django.utils import timezone, translation
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions
from rest_framework.request import Request
from rest_framework.views import APIView

from registry.models import ApiToken
from vlts.models.sharing import Scope, SharingKey


class KeyAuthentication(authentication.TokenAuthentication):
    """`Authorization: Bearer ...`. No other view takes it, and it stands for no user."""

    keyword = "Bearer"

    def authenticate_credentials(self, secret: str) -> tuple[Any, SharingKey]:
        key = SharingKey.objects.filter(digest=ApiToken.digest_of(secret), revoked_at=None).first()
        if key is None:
            raise exceptions.AuthenticationFailed("This key is unknown or was revoked.")
        if key.has_expired:
            raise exceptions.AuthenticationFailed("This key has expired.")
        return AnonymousUser(), key


class DocumentedKey(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "vlts.sharing.keys.KeyAuthentication"
    name = "sharingKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "An authority's sharing key."}


class KeyView(APIView):
    """A route for the holders of keys with one scope."""

    authentication_classes = [KeyAuthentication]
    permission_classes = []
    scope: Scope
    key: SharingKey

    def check_permissions(self, request: Request) -> None:
        # What a sender causes is worded into the record, whatever language its client prefers.
        translation.activate(settings.LANGUAGE_CODE)
        if not isinstance(request.auth, SharingKey):
            raise exceptions.NotAuthenticated("Send a sharing key: `Authorization: Bearer KEY`.")
        self.key = request.auth
        if self.scope not in self.key.scopes:
            raise exceptions.PermissionDenied(f"This key lacks the scope `{self.scope}`.")

    def check_throttles(self, request: Request) -> None:
        now, row = timezone.now(), SharingKey.objects.filter(pk=self.key.pk)
        if self.scope == Scope.HAND_OVER:
            row.update(last_used_at=now)
            return
        minute, second = divmod(int(now.timestamp()), 60)
        # A host whose clock is a little behind counts towards the minute that another has begun.
        is_running = Q(minute__in=[minute, minute + 1])
        has_room = ~is_running | Q(used_in_minute__lt=F("requests_per_minute"))
        if not row.filter(has_room).update(
            used_in_minute=Case(When(is_running, then=F("used_in_minute") + 1), default=1),
            minute=Case(When(minute=minute + 1, then=minute + 1), default=minute),
            last_used_at=now,
        ):
            raise exceptions.Throttled(wait=60 - second)
