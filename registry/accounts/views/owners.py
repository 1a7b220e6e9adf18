"""Signing in by a texted code. Every page reads the same for a known and an unknown number."""

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from registry.accounts import codes, lockout
from registry.accounts.audit import address_of
from registry.accounts.forms import CodeForm, MobileForm
from registry.accounts.owners import logins_for
from registry.accounts.views import steps


@never_cache
def ask_mobile(request: HttpRequest) -> HttpResponse:
    form, wanted = steps.posted(request, MobileForm), steps.destination(request)
    if form.is_valid():
        mobile = form.cleaned_data["mobile"]
        try:
            codes.send_sign_in_code(
                mobile, address_of(request), is_known=logins_for(mobile).exists()
            )
        except ValidationError as error:
            form.add_error("mobile", error)
        else:
            steps.remember(request, "code", mobile=mobile, next=wanted)
            return redirect("owner-code")
    context = {"form": form, "next": wanted, "texted": steps.recall(request, "code").get("mobile")}
    return render(request, "accounts/owner_mobile.html", context)


@never_cache
def ask_code(request: HttpRequest) -> HttpResponse:
    facts = steps.recall(request, "code")
    if not facts:
        return redirect("owner-login")
    form, mobile = steps.posted(request, CodeForm), facts["mobile"]
    if form.is_valid():
        try:
            codes.check_sign_in_code(mobile, form.cleaned_data["code"])
        except ValidationError as error:
            form.add_error("code", error)
            lockout.record_owner_failure(request, mobile)
        else:
            steps.remember(request, "choice", mobile=mobile, next=facts["next"])
            return redirect("owner-choice")
    context = {"form": form, "mobile": mobile, "next": facts["next"]}
    return render(request, "accounts/owner_code.html", context)


@never_cache
def choose_login(request: HttpRequest) -> HttpResponse:
    """Asks only if the mobile belongs to more than one owner."""
    facts = steps.recall(request, "choice")
    logins = list(logins_for(facts["mobile"])) if facts else []
    if not logins:
        return redirect("owner-login")
    for login in logins:
        if len(logins) == 1 or str(login.pk) == request.POST.get("login"):
            steps.let_in(request, login)
            return redirect(facts["next"])
    return render(request, "accounts/owner_choice.html", {"logins": logins})
