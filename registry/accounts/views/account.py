"""A user's own account."""

from typing import Any

import django_otp
from axes.models import AccessFailureLog, AccessLog
from django import forms
from django.contrib import auth
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_required
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_totp.models import default_key

from registry.access import only_for, user_of
from registry.accounts import lockout, totp
from registry.accounts.audit import act_as
from registry.accounts.forms import ConfirmForm, NewAppForm, ResetForm
from registry.accounts.views import steps

MOST_SHOWN = 8


@login_required
def account(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    names = [user.username, user.owner.mobile] if user.owner else [user.username]
    sign_ins = AccessLog.objects.filter(username=user.username)
    failures = AccessFailureLog.objects.filter(username__in=names)
    context = {
        "needs_app": totp.is_required(user),
        "codes_left": totp.recovery_codes_left(user),
        "sign_ins": sign_ins.order_by("-attempt_time")[:MOST_SHOWN],
        "failures": failures.order_by("-attempt_time")[:MOST_SHOWN],
    }
    return render(request, "accounts/account.html", context)


@never_cache
@only_for(totp.is_required)
def new_recovery_codes(request: HttpRequest) -> HttpResponse:
    form = steps.posted(request, ConfirmForm)
    if _is_confirmed(request, form):
        context = {"codes": totp.new_recovery_codes(user_of(request)), "next": reverse("account")}
        return render(request, "accounts/recovery_codes.html", context)
    return render(request, "accounts/recovery_confirm.html", {"form": form})


@never_cache
@only_for(totp.is_required)
def move_app(request: HttpRequest) -> HttpResponse:
    user, form = user_of(request), steps.posted(request, NewAppForm)
    if not form.is_bound or "new_key" not in request.session:
        request.session["new_key"] = default_key()
    key = request.session["new_key"]
    if _is_confirmed(request, form):
        try:
            app = totp.enrol(user, key, form.cleaned_data["code"], replacing=totp.app_of(user))
        except ValidationError as error:
            form.add_error("code", error)
        else:
            del request.session["new_key"]
            django_otp.login(request, app)
            context = {"codes": totp.new_recovery_codes(user), "next": reverse("account")}
            return render(request, "accounts/recovery_codes.html", context)
    details = steps.setup_details(user, key)
    return render(request, "accounts/app_setup.html", {"form": form, **details})


def _is_confirmed(request: HttpRequest, form: forms.Form) -> bool:
    """By way of `authenticate`, so that guessing here is locked out too."""
    username = user_of(request).username
    if form.is_valid() and not auth.authenticate(
        request, username=username, password=form.cleaned_data["password"]
    ):
        form.add_error("password", gettext("That is not your password."))
    return form.is_valid()


class ChangePassword(SuccessMessageMixin[Any], auth_views.PasswordChangeView):
    template_name = "accounts/password_new.html"
    success_url = reverse_lazy("account")
    success_message = _("Your password is changed. Your other sessions are signed out.")


class AskForReset(SuccessMessageMixin[Any], auth_views.PasswordResetView):
    form_class = ResetForm
    template_name = "accounts/password_reset.html"
    email_template_name = "accounts/password_reset.txt"
    success_url = reverse_lazy("login")
    success_message = _(
        "If that address has an account, a link is on its way. It works for an hour."
    )


class ResetPassword(SuccessMessageMixin[Any], auth_views.PasswordResetConfirmView):
    """It signs nobody in, so a mailbox alone never gets past the second step."""

    template_name = "accounts/password_new.html"
    success_url = reverse_lazy("login")
    success_message = _("Your password is set. Sign in with it.")

    def form_valid(self, form: Any) -> HttpResponse:
        act_as(form.user)
        lockout.forget_failures(form.user)
        return super().form_valid(form)
