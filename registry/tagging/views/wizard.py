"""The fitter's pages. Each step is saved as it is made, so the wizard resumes on any phone."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Case, When
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from registry.accounts.codes import last_tagging_text
from registry.identifiers import clean_imei
from registry.models.tagging import Tagging
from registry.tagging import approval, identifying, installing, starting
from registry.tagging import forms as questions
from registry.tagging.editing import FITTERS
from registry.tagging.steps import next_step, steps_of
from registry.tagging.views.submitting import performed, press, tagging_or_404

fitters_only = only_for(lambda user: user.role in FITTERS)

MOST_SUGGESTED = 300
PAGE_SIZE = 25
FORM_STEPS: dict[str, tuple[Callable[..., forms.Form], Callable[..., Any]]] = {
    "vehicle": (lambda tagging, *data: questions.VehicleForm(*data), identifying.find_vehicle),
    "details": (questions.DetailsForm, identifying.confirm_details),
    "installation": (questions.InstallationForm, installing.record_installation),
    "photos": (questions.PhotosForm, installing.add_photos),
}


@fitters_only
def tagging_list(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    form = questions.DeviceForm(request.POST or None, initial={"standby": "standby" in request.GET})
    taggings = Tagging.objects.visible_to(user).exclude(state=Tagging.State.ABANDONED)
    if performed(request, form, starting.start):
        started = taggings.with_fitter().get(device__imei=clean_imei(form.cleaned_data["imei"]))
        number = {"number": request.GET.get("number", "")[: questions.LONGEST_TYPED]}
        return redirect(reverse("tagging-step", args=[started.pk, "vehicle"], query=number))
    mine_first = Case(When(state__in=Tagging.WITH_FITTER, then=0), default=1)
    rows = taggings.select_related("device", "vehicle").order_by(mine_first, "-pk")
    context = {
        "form": form,
        "stock": starting.devices_to_fit(user).select_related("model")[:MOST_SUGGESTED],
        "page": Paginator(rows, PAGE_SIZE).get_page(request.GET.get("page")),
    }
    return render(request, "tagging/list.html", context)


def _onward(tagging: Tagging) -> HttpResponse:
    tagging.refresh_from_db()
    if tagging.state in Tagging.WITH_FITTER and (waiting := next_step(tagging)):
        return redirect("tagging-step", tagging.pk, waiting.name)
    return redirect("tagging", tagging.pk)


@fitters_only
def step(request: HttpRequest, tagging_id: int, name: str) -> HttpResponse:
    tagging = tagging_or_404(request, tagging_id)
    steps = steps_of(tagging)
    place = next((index for index, step in enumerate(steps) if step.name == name), None)
    if place is None:
        raise Http404
    if tagging.state not in Tagging.WITH_FITTER or not all(s.is_done for s in steps[:place]):
        return _onward(tagging)
    context: dict[str, Any] = {"tagging": tagging, "steps": steps, "step": steps[place]}
    data = (request.POST, request.FILES) if request.method == "POST" else ()
    if name in FORM_STEPS:
        make_form, action = FORM_STEPS[name]
        context["form"] = make_form(tagging, *data)
        context["form"].initial.setdefault("number", request.GET.get("number", ""))
        if performed(request, context["form"], action, tagging_id):
            return _onward(tagging)
    elif name == "owner":
        return _owner_step(request, tagging, context)
    return render(request, f"tagging/steps/{name}.html", context)


def _owner_step(request: HttpRequest, tagging: Tagging, context: dict[str, Any]) -> HttpResponse:
    is_on_record = "owner_mobile" in tagging.given
    mobile_form = (forms.Form if is_on_record else questions.MobileForm)(
        request.POST if "send" in request.POST else None, initial={"mobile": tagging.owner_mobile}
    )
    code_form = questions.CodeForm(request.POST if "code" in request.POST else None)
    if performed(request, mobile_form, identifying.send_code, tagging.pk):
        return redirect(request.path)
    if performed(request, code_form, identifying.verify_owner, tagging.pk):
        return _onward(tagging)
    context |= {"mobile_form": mobile_form, "code_form": code_form, "is_on_record": is_on_record}
    context["text"] = last_tagging_text(user_of(request), tagging.owner_mobile)
    return render(request, "tagging/steps/owner.html", context)


@fitters_only
@require_POST
def arm_test(request: HttpRequest, tagging_id: int) -> HttpResponse:
    press(request, installing.arm_test, tagging_id)
    return redirect("tagging-step", tagging_id, "trial")


@fitters_only
@require_POST
def submit(request: HttpRequest, tagging_id: int) -> HttpResponse:
    if press(request, approval.submit, tagging_id):
        messages.success(request, _("Sent to the RTO for approval."))
    return redirect("tagging", tagging_id)


@login_required
@require_POST
def abandon(request: HttpRequest, tagging_id: int) -> HttpResponse:
    if press(request, starting.abandon, tagging_id):
        messages.success(request, _("The tagging is abandoned, and the device is back in stock."))
    return redirect("tagging", tagging_id)
