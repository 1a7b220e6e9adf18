"""The second step of signing in: an authenticator app, with recovery codes behind it."""

from hashlib import scrypt

from django.conf import settings
from django.contrib.sessions.backends.base import SessionBase
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_static.models import StaticDevice, StaticToken
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry.accounts.codes import digits_of
from registry.models import Role, User

RECOVERY_CODES = 10
RECOVERY_CODE_LENGTH = 8


def is_required(user: User) -> bool:
    return settings.REQUIRE_TOTP and user.role != Role.OWNER


def app_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user, confirmed=True).first()


def app_ids_of(users: list[User]) -> dict[int, str]:
    """As sessions name them."""
    apps = TOTPDevice.objects.filter(user__in=users, confirmed=True).order_by("-pk")
    return {app.user_id: app.persistent_id for app in apps}


def is_cleared(user: User, session: SessionBase) -> bool:
    """Whether the session passed the app that the user has now, so a reset ends old sessions."""
    if not is_required(user):
        return True
    app = app_of(user)
    return app is not None and session.get(DEVICE_ID_SESSION_KEY) == app.persistent_id


def check(user: User, typed: str) -> TOTPDevice:
    """Takes the app's code or a recovery code, once each. A wrong one slows the next try."""
    compact = "".join(filter(str.isalnum, typed)).lower()
    is_recovery = len(compact) == RECOVERY_CODE_LENGTH
    kind = StaticDevice if is_recovery else TOTPDevice
    token = _digest(user, compact) if is_recovery else digits_of(typed)
    with transaction.atomic(durable=True):
        device = kind.objects.select_for_update().filter(user=user, confirmed=True).first()
        if device and not device.verify_is_allowed()[0]:
            raise ValidationError(
                gettext("Too soon after a wrong code. Wait a little."), code="throttled"
            )
        if device and device.verify_token(token):
            if is_recovery:
                user.record("recovery code", "used", actor=user)
            return app_of(user)
    raise ValidationError(gettext("That code is wrong or was already used."))


@transaction.atomic
def enrol(user: User, key: str, typed: str, *, replacing: TOTPDevice | None) -> TOTPDevice:
    """The code proves that the app holds the key. A wrong one leaves everything as it was."""
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    if app_of(user) != replacing:
        raise ValidationError(gettext("An app was set up meanwhile. Sign in again."))
    TOTPDevice.objects.filter(user=user).delete()
    app = TOTPDevice.objects.create(user=user, name="Authenticator app", key=key)
    if not app.verify_token(digits_of(typed)):
        raise ValidationError(gettext("That code is wrong. Check that the phone's clock is right."))
    user.record("authenticator app", "set up", actor=user)
    return app


@transaction.atomic
def new_recovery_codes(user: User) -> list[str]:
    StaticDevice.objects.filter(user=user).delete()
    device = StaticDevice.objects.create(user=user, name="Recovery codes")
    tokens = [StaticToken.random_token() for _ in range(RECOVERY_CODES)]
    StaticToken.objects.bulk_create(
        StaticToken(device=device, token=_digest(user, token)) for token in tokens
    )
    user.record("recovery codes", "issued", actor=user)
    return [f"{token[:4]}-{token[4:]}" for token in tokens]


def _digest(user: User, recovery_code: str) -> str:
    """Slow, since a code is short. The column holds 16 characters."""
    salt = f"recovery code of {user.pk}".encode()
    return scrypt(recovery_code.encode(), salt=salt, n=4096, r=8, p=1, dklen=8).hex()


def recovery_codes_left(user: User) -> int:
    return int(StaticToken.objects.filter(device__user=user).count())


@transaction.atomic
def reset(user: User) -> None:
    """For a lost phone. The user is signed out, and sets up an app at the next sign-in."""
    for kind in (TOTPDevice, StaticDevice):
        kind.objects.filter(user=user).delete()
    user.record("authenticator app", "reset")
