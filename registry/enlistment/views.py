from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from registry.access import only_for, user_of
from registry.enlistment import certificates, forms, published
from registry.enlistment.fee_table import offered_fees
from registry.enlistment.steps import applying, workflow
from registry.models import Dealer, Office, Role
from registry.models.enlistment import ApplicationDocument, Enlistment, ModelCertificate
from registry.models.enlistment.applications import GRANTED, Stage
from registry.uploads import serve_upload

PAGE_SIZE = 50

for_certifiers = only_for(lambda user: user.role in certificates.UPLOADERS)


def enlisted(request: HttpRequest) -> HttpResponse:
    office = request.GET.get("office", "")
    dealers = Paginator(published.approved_dealers(office), PAGE_SIZE)
    context = {
        "enlistments": published.enlisted_models(),
        "page": dealers.get_page(request.GET.get("page")),
        "offices": Office.objects.all(),
        "chosen": office,
    }
    return render(request, "enlistment/public.html", context)


@for_certifiers
def overview(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    papers = ModelCertificate.objects.visible_to(user).select_related("model__manufacturer")
    context: dict[str, Any] = {
        "page": Paginator(papers, PAGE_SIZE).get_page(request.GET.get("page")),
        "today": timezone.localdate(),
    }
    if user.role != Role.MANUFACTURER:
        granted = Enlistment.objects.filter(stage__in=GRANTED).order_by("cop_until")
        context["enlistments"] = granted.select_related("model__manufacturer")
        return render(request, "enlistment/agency.html", context)
    own = Enlistment.objects.visible_to(user).select_related("model").prefetch_related("charges")
    dealers = Dealer.objects.filter(manufacturers__in=[user.manufacturer_id])
    context |= {
        "enlistments": own,
        "dealers": dealers.prefetch_related("offices"),
        "fees": offered_fees(),
    }
    return render(request, "enlistment/manufacturer.html", context)


@only_for(lambda user: user.role == Role.MANUFACTURER)
def apply(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    initial: dict[str, Any] = {}
    if earlier := _named_in_query(request, "renew"):
        initial |= forms.DetailsForm(subject=earlier).initial
        initial |= {"name": earlier.model.name, "protocol": earlier.model.protocol}
    form = forms.ApplicationForm(*_posted(request), initial=initial)
    if made := _attempt(form, lambda **answers: applying.apply(user=user, **answers)):
        return redirect("enlistment-application", made.pk)
    title = _("Renew %(model)s") % {"model": earlier.model} if earlier else _("Apply for a model")
    explanation = _("Each model needs its own application. You add the documents next.")
    return _ask(request, form, title, explanation, reverse("enlistment"), button=_("Continue"))


@for_certifiers
def upload_certificate(request: HttpRequest) -> HttpResponse:
    user, about = user_of(request), _named_in_query(request, "for")
    back = reverse("enlistment-application", args=[about.pk]) if about else reverse("enlistment")
    initial = {"model": about.model_id if about else None}
    form = forms.CertificateForm(
        *_posted(request), subject=certificates.certifiable_by(user), initial=initial
    )
    if made := _attempt(form, lambda **answers: certificates.upload(user=user, **answers)):
        messages.success(
            request,
            _("%(certificate)s is uploaded: %(status)s.")
            % {"certificate": made, "status": made.get_status_display().lower()},
        )
        return redirect(back)
    explanation = _("A testing agency's upload counts at once; any other, once staff verify it.")
    return _ask(request, form, _("Upload a certificate"), explanation, back, button=_("Upload"))


@login_required
def application(request: HttpRequest, enlistment_id: int) -> HttpResponse:
    enlistment = _enlistment(request, enlistment_id)
    steps = workflow.steps_for(Role.MANUFACTURER) if user_of(request).role != Role.ADMIN else []
    next_kind = next(iter(applying.missing_kinds(enlistment)), ApplicationDocument.Kind.OTHER)
    context = {
        "enlistment": enlistment,
        "open": {step.name for step in steps if step.is_open(enlistment)},
        "may_renew": bool(steps) and enlistment.stage in GRANTED,
        "missing": applying.missing_papers(enlistment) if enlistment.stage == Stage.DRAFT else [],
        "certificates": enlistment.model.certificates.select_related("model__manufacturer"),
        "form": forms.DocumentForm(initial={"kind": next_kind}),
        "today": timezone.localdate(),
    }
    return render(request, "enlistment/application.html", context)


@login_required
def take_step(request: HttpRequest, enlistment_id: int, name: str) -> HttpResponse:
    enlistment, user = _enlistment(request, enlistment_id), user_of(request)
    step = workflow.steps.get(name)
    if step is None or step.role != Role.MANUFACTURER:
        raise Http404
    step.require_role(user)
    back = reverse("enlistment-application", args=[enlistment.pk])

    def take(**answers: Any) -> bool:
        step(enlistment, user=user, **answers)
        return True

    form = step.form(*_posted(request), subject=enlistment)
    if _attempt(form, take):
        messages.success(request, _("%(step)s: done.") % {"step": step.label})
        return redirect(back)
    return _ask(
        request, form, f"{step.label}: {enlistment.model}", step.explanation, back, step.label
    )


@login_required
def report_file(request: HttpRequest, enlistment_id: int) -> HttpResponseBase:
    return serve_upload(_enlistment(request, enlistment_id).report, "conformance-report")


@login_required
def document_file(request: HttpRequest, document_id: int) -> HttpResponseBase:
    visible = Enlistment.objects.visible_to(user_of(request))
    document = get_object_or_404(ApplicationDocument, pk=document_id, enlistment__in=visible)
    return serve_upload(document.file, document.kind)


@login_required
def certificate_file(request: HttpRequest, certificate_id: int) -> HttpResponseBase:
    visible = ModelCertificate.objects.visible_to(user_of(request))
    certificate = get_object_or_404(visible, pk=certificate_id)
    return serve_upload(certificate.file, certificate.kind)


def _enlistment(request: HttpRequest, enlistment_id: int) -> Enlistment:
    visible = Enlistment.objects.visible_to(user_of(request))
    return get_object_or_404(visible.select_related("model__manufacturer"), pk=enlistment_id)


def _named_in_query(request: HttpRequest, parameter: str) -> Enlistment | None:
    value = request.GET.get(parameter, "")[:18]
    return _enlistment(request, int(value)) if value.isdecimal() else None


def _posted(request: HttpRequest) -> tuple[Any, ...]:
    return (request.POST, request.FILES) if request.method == "POST" else ()


def _attempt(form: forms.StepForm, action: Callable[..., Any]) -> Any:
    """What the action returns, or None with the refusal added to the form."""
    if form.is_valid():
        try:
            return action(**form.cleaned_data)
        except ValidationError as error:
            form.add_error(None, error)
    return None


def _ask(
    request: HttpRequest,
    form: forms.StepForm,
    title: StrOrPromise,
    explanation: StrOrPromise,
    back: str,
    button: StrOrPromise,
) -> HttpResponse:
    context = {"title": title, "explanation": explanation, "back": back, "button": button}
    return render(request, "enlistment/form.html", {"form": form, **context})
