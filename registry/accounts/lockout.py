"""django-axes counts failures for each username at each address."""

from axes.handlers.proxy import AxesProxyHandler
from axes.models import AccessFailureLog
from django.contrib.auth.signals import user_login_failed
from django.db import transaction
from django.http import HttpRequest
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry.accounts.audit import address_of
from registry.models import User


def is_locked(request: HttpRequest, user: User) -> bool:
    return not AxesProxyHandler.is_allowed(request, {"username": user.username})


def count_failure(request: HttpRequest, user: User) -> None:
    """A wrong code counts as a wrong password does."""
    user_login_failed.send(__name__, credentials={"username": user.username}, request=request)


def record_owner_failure(request: HttpRequest, mobile: str) -> None:
    """On record only, as each texted code has its own limit on guesses."""
    AccessFailureLog.objects.create(
        username=mobile, ip_address=address_of(request), path_info=request.path
    )
    AxesProxyHandler.remove_out_of_limit_failure_logs(username=mobile)


def forget_failures(user: User) -> None:
    AxesProxyHandler.reset_attempts(username=user.username)


@transaction.atomic
def unlock(user: User) -> None:
    forget_failures(user)
    for kind in (TOTPDevice, StaticDevice):
        kind.objects.filter(user=user).update(throttling_failure_count=0)
    user.record("lockout", "lifted")
