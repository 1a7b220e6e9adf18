"""A tagging as everyone entitled reads it, the RTO's decisions, and the certificate."""

import io

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import override
from django.views.decorators.http import require_POST

from registry.access import only_for, user_of
from registry.models import Role
from registry.models.tagging import Tagging
from registry.tagging import approval, forms
from registry.tagging.certificate import certificate_pdf
from registry.tagging.editing import FITTERS, OFFICE_STAFF
from registry.tagging.steps import next_step, steps_of
from registry.tagging.views.submitting import press, tagging_or_404
from registry.uploads import serve_upload

rto_only = only_for(lambda user: user.role == Role.RTO)

PAGE_SIZE = 50
MOST_RECENT = 20


@login_required
def summary(request: HttpRequest, tagging_id: int) -> HttpResponse:
    tagging, role = tagging_or_404(request, tagging_id), user_of(request).role
    context = {
        "tagging": tagging,
        "steps": steps_of(tagging),
        "next_step": next_step(tagging),
        "may_edit": role in FITTERS and tagging.state in Tagging.WITH_FITTER,
        "may_abandon": role in (*FITTERS, *OFFICE_STAFF) and tagging.state in Tagging.WITH_FITTER,
        "may_decide": role == Role.RTO and tagging.state == Tagging.State.SUBMITTED,
        "return_form": forms.ReturnForm(),
        "plate_form": forms.PlateForm(),
    }
    return render(request, "tagging/summary.html", context)


@rto_only
def approvals(request: HttpRequest) -> HttpResponse:
    related = ("device__model__manufacturer", "dealer", "vehicle", "office")
    taggings = Tagging.objects.visible_to(user_of(request)).select_related(*related)
    waiting = taggings.filter(state=Tagging.State.SUBMITTED).order_by("submitted_at")
    decided = taggings.filter(state__in=[Tagging.State.APPROVED, Tagging.State.RETURNED])
    context = {
        "page": Paginator(waiting, PAGE_SIZE).get_page(request.GET.get("page")),
        "unplated": decided.filter(state=Tagging.State.APPROVED, number="")[:PAGE_SIZE],
        "recent": decided.order_by("-decided_at")[:MOST_RECENT],
    }
    return render(request, "tagging/approvals.html", context)


@rto_only
@require_POST
def approve(request: HttpRequest, tagging_id: int) -> HttpResponse:
    if not press(request, approval.approve, tagging_id, forms.ApprovalForm):
        return redirect("tagging", tagging_id)
    messages.success(request, _("Approved. The owner is told by SMS how to sign in."))
    return redirect("approvals")


@rto_only
@require_POST
def send_back(request: HttpRequest, tagging_id: int) -> HttpResponse:
    if not press(request, approval.send_back, tagging_id, forms.ReturnForm):
        return redirect("tagging", tagging_id)
    messages.success(request, _("Returned to the fitter."))
    return redirect("approvals")


@rto_only
@require_POST
def record_plate(request: HttpRequest, tagging_id: int) -> HttpResponse:
    press(request, approval.record_plate, tagging_id, forms.PlateForm)
    return redirect("tagging", tagging_id)


@login_required
def photo(request: HttpRequest, tagging_id: int, subject: str) -> HttpResponseBase:
    found = get_object_or_404(tagging_or_404(request, tagging_id).photos, subject=subject)
    return serve_upload(found.file, subject)


# The certificate is a legal paper, the same in any reader's language.
@override(settings.LANGUAGE_CODE)
def certificate_response(tagging: Tagging) -> FileResponse:
    if tagging.state != Tagging.State.APPROVED:
        raise Http404
    name = f"certificate-{tagging.pk}.pdf"
    return FileResponse(io.BytesIO(certificate_pdf(tagging)), as_attachment=True, filename=name)


@login_required
def certificate(request: HttpRequest, tagging_id: int) -> HttpResponseBase:
    return certificate_response(tagging_or_404(request, tagging_id))


def certificate_check(request: HttpRequest, code: str) -> HttpResponse:
    """Public, so it shows nothing about any person."""
    tagging = Tagging.objects.filter(state=Tagging.State.APPROVED, certificate_code=code).first()
    status = 200 if tagging else 404
    return render(request, "tagging/check.html", {"tagging": tagging}, status=status)
