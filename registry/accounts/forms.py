from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import forms as auth_forms
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ersslink.email import send_email
from ersslink.models import Message
from registry.identifiers import clean_mobile
from registry.models import Role, User

MOST_RESETS_PER_HOUR = 3


class PasswordForm(auth_forms.AuthenticationForm):
    error_messages = {
        **auth_forms.AuthenticationForm.error_messages,
        "invalid_login": _("That username and password do not match an active account."),
    }

    def confirm_login_allowed(self, user: Any) -> None:
        super().confirm_login_allowed(user)
        # An owner has no second step, so a password would be the only lock on the vehicles.
        if user.role == Role.OWNER and settings.REQUIRE_TOTP:
            raise forms.ValidationError(_("Owners sign in by a code to their mobile: see below."))


class MobileForm(forms.Form):
    mobile = forms.CharField(
        label=_("Mobile number"),
        max_length=40,
        widget=forms.TextInput({"type": "tel", "autocomplete": "tel", "autofocus": True}),
    )

    def clean_mobile(self) -> str:
        return clean_mobile(self.cleaned_data["mobile"])


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"),
        max_length=20,
        widget=forms.TextInput(
            {"autocomplete": "one-time-code", "inputmode": "numeric", "autofocus": True}
        ),
    )


class AppCodeForm(forms.Form):
    code = forms.CharField(
        max_length=20,
        help_text=_("Lost the phone? Enter a recovery code, or ask an admin for a reset."),
        widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True}),
    )


class ConfirmForm(forms.Form):
    """An unattended screen must not be enough to take the second step over."""

    password = forms.CharField(
        label=_("Your password"),
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


class NewAppForm(ConfirmForm, CodeForm):
    pass


class ResetForm(auth_forms.PasswordResetForm):
    email = forms.EmailField(label=_("E-mail address"), max_length=254)

    def get_users(self, email: str) -> Iterator[Any]:
        """Also staff who have no password yet, so an admin need never know one."""
        staff = User.objects.filter(is_active=True).exclude(role=Role.OWNER)
        recent = Message.objects.filter(created_at__gt=timezone.now() - timedelta(hours=1))
        for user in staff.filter(email__iexact=email):
            if recent.filter(subject=_subject(user)).count() < MOST_RESETS_PER_HOUR:
                yield user

    def send_mail(self, *args: Any, **kwargs: Any) -> None:
        template, context = args[1:3]
        # The link is built on our own address, never on the Host that the request named.
        body = render_to_string(template, {**context, "site_url": settings.PUBLIC_URL})
        send_email(
            context["email"],
            "password_reset",
            f"Reset your password for VLTS {settings.STATE_NAME}",
            body,
            subject=_subject(context["user"]),
            lifetime=timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT),
            is_secret=True,
        )


def _subject(user: User) -> str:
    return f"password:{user.pk}"
