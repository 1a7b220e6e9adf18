"""Signing in with a password, then with an authenticator app."""

from typing import Any

import django_otp
from axes.helpers import get_lockout_response
from django.contrib import messages
from django.contrib.auth.views import LoginView
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django_otp.plugins.otp_totp.models import default_key

from registry.accounts import lockout, totp
from registry.accounts.forms import AppCodeForm, CodeForm, PasswordForm
from registry.accounts.views import steps
from registry.models import User


class PasswordStep(LoginView):
    form_class = PasswordForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(is_new_site=not User.objects.exists(), **kwargs)

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        if not totp.is_required(user):
            return super().form_valid(form)
        steps.remember(
            self.request,
            "app",
            user_id=user.pk,
            password_hash=user.get_session_auth_hash(),
            next=self.get_success_url(),
            # Each sign-in has its own, so nobody else who knows the password ever sees it.
            new_key=default_key(),
        )
        return redirect("second-step")


@never_cache
def second_step(request: HttpRequest) -> HttpResponse:
    facts = steps.recall(request, "app")
    user = User.objects.filter(pk=facts.get("user_id", 0), is_active=True).first()
    if not user or not constant_time_compare(facts["password_hash"], user.get_session_auth_hash()):
        messages.info(request, _("That sign-in has lapsed. Start again."))
        return redirect("login")
    if lockout.is_locked(request, user):
        locked: HttpResponse = get_lockout_response(request)
        return locked
    if totp.app_of(user):
        return _ask_for_code(request, user, facts)
    return _set_up_app(request, user, facts)


def _ask_for_code(request: HttpRequest, user: User, facts: dict[str, Any]) -> HttpResponse:
    form = steps.posted(request, AppCodeForm)
    if form.is_valid():
        try:
            app = totp.check(user, form.cleaned_data["code"])
        except ValidationError as error:
            form.add_error("code", error)
            if error.code != "throttled":
                lockout.count_failure(request, user)
        else:
            steps.let_in(request, user)
            django_otp.login(request, app)
            return redirect(facts["next"])
    return render(request, "accounts/app_code.html", {"form": form})


def _set_up_app(request: HttpRequest, user: User, facts: dict[str, Any]) -> HttpResponse:
    form = steps.posted(request, CodeForm)
    if form.is_valid():
        try:
            app = totp.enrol(user, facts["new_key"], form.cleaned_data["code"], replacing=None)
        except ValidationError as error:
            form.add_error("code", error)
        else:
            steps.let_in(request, user)
            django_otp.login(request, app)
            context = {"codes": totp.new_recovery_codes(user), "next": facts["next"]}
            return render(request, "accounts/recovery_codes.html", context)
    details = steps.setup_details(user, facts["new_key"])
    return render(request, "accounts/app_setup.html", {"form": form, **details})
