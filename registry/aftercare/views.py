"""A vehicle's page, and a page for each change to it."""

from collections.abc import Callable
from dataclasses import dataclass

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from registry.access import user_of
from registry.accounts.codes import last_tagging_text
from registry.aftercare import forms as questions
from registry.aftercare import removal, sims, transfer
from registry.identifiers import clean_mobile
from registry.models import Role, User, Vehicle
from registry.models.tagging import Tagging
from registry.tagging.editing import FITTERS, OFFICE_STAFF
from registry.tagging.forms import MobileForm
from registry.tagging.views.submitting import performed

MOST_SHOWN = 20


@dataclass(frozen=True)
class Change:
    title: str
    effect: str
    action: Callable[..., None]
    form: type[forms.Form] = forms.Form
    send_code: Callable[..., None] | None = None
    code_form: type[forms.Form] = forms.Form


def changes_for(user: User) -> dict[str, Change]:
    if user.role not in (*FITTERS, *OFFICE_STAFF):
        return {}
    is_fitter = user.role in FITTERS
    changes = {
        "original": Change(
            _("Put the original device back"),
            _("The standby returns to stock, and the original is sent an activation SMS."),
            removal.put_original_back,
        ),
        "activation": Change(
            _("Send the activation SMS again"),
            _("The device must have power."),
            sims.resend_activation,
        ),
        "sim": Change(
            _("Change the SIM"),
            _("The device is sent an activation SMS on its new number, and must answer it."),
            sims.change_sim,
            questions.SimForm,
        ),
        "untag": Change(
            _("Untag"),
            _("The certificate ends, and a panic from the device no longer opens a case."),
            removal.untag,
            questions.FitterUntagForm if is_fitter else questions.UntagForm,
            removal.send_untag_code if is_fitter else None,
        ),
    }
    if not is_fitter:
        changes["transfer"] = Change(
            _("Transfer ownership"),
            _(
                "The seller's login loses the vehicle and its crew is cleared. The buyer gets a"
                " login."
            ),
            transfer.transfer,
            questions.TransferForm,
            transfer.send_transfer_code,
            MobileForm,
        )
    return changes


def _vehicle_or_404(request: HttpRequest, number: str) -> Vehicle:
    return get_object_or_404(Vehicle.objects.visible_to(user_of(request)).numbered(number))


@login_required
def vehicle_page(request: HttpRequest, number: str) -> HttpResponse:
    user, vehicle = user_of(request), _vehicle_or_404(request, number)
    fitment = vehicle.fitments.current().first()
    original = removal.original_of(fitment)
    applies = {
        "original": original,
        "activation": fitment and fitment.approved_at and not fitment.activated_at,
        "sim": fitment,
        "untag": fitment,
        "transfer": True,
    }
    context = {
        "vehicle": vehicle,
        "fitment": fitment,
        "original": original,
        "offered": {name: change for name, change in changes_for(user).items() if applies[name]},
        "is_fitter": user.role in FITTERS,
        "shows_owner": user.is_official or user.role == Role.OWNER,
        "taggings": Tagging.objects.visible_to(user)
        .filter(vehicle=vehicle)
        .order_by("-pk")[:MOST_SHOWN],
        "history": vehicle.changes.select_related("actor")[:MOST_SHOWN] if user.is_official else [],
    }
    return render(request, "aftercare/vehicle.html", context)


@login_required
def change_page(request: HttpRequest, number: str, name: str) -> HttpResponse:
    user, vehicle = user_of(request), _vehicle_or_404(request, number)
    if not (changes := changes_for(user)):
        raise PermissionDenied
    if (change := changes.get(name)) is None:
        raise Http404
    asks_for_code = request.method == "POST" and "send" in request.POST
    is_answer = request.method == "POST" and not asks_for_code
    form = change.form(request.POST) if is_answer else change.form(initial=request.POST.dict())
    context = {
        "vehicle": vehicle,
        "change": change,
        "form": form,
        "needs_code": bool(change.send_code),
    }
    if asks_for_code and change.send_code:
        code_form = context["code_form"] = change.code_form(request.POST)
        if performed(request, code_form, change.send_code, vehicle.pk):
            mobile = clean_mobile(code_form.cleaned_data.get("mobile", vehicle.owner.mobile))
            context["text"] = last_tagging_text(user, mobile)
    elif performed(request, form, change.action, vehicle.pk):
        messages.success(request, _("%(step)s: done.") % {"step": change.title})
        still_theirs = Vehicle.objects.visible_to(user).filter(pk=vehicle.pk).exists()
        return redirect("vehicle", vehicle.number) if still_theirs else redirect("vehicles")
    return render(request, "aftercare/change.html", context)
