from typing import Any

from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, exceptions

from registry.accounts.audit import act_as
from registry.models import ApiToken, User


class TokenAuthentication(authentication.TokenAuthentication):
    """`Authorization: Token ...`, checked against the stored digest."""

    def authenticate_credentials(self, key: str) -> tuple[User, Any]:
        tokens = ApiToken.objects.select_related("user").filter(user__is_active=True)
        token = tokens.filter(digest=ApiToken.digest_of(key)).first()
        if token is None:
            raise exceptions.AuthenticationFailed("This token is unknown or was revoked.")
        act_as(token.user)
        return token.user, token


class DocumentedToken(TokenScheme):  # type: ignore[no-untyped-call]
    target_class = "registry.api.authentication.TokenAuthentication"
    priority = 1
