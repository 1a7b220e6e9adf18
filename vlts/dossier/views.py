"""The pages that find a case and issue its dossier."""

from collections.abc import AsyncIterator
from typing import IO, Any

from asgiref.sync import sync_to_async
from django import forms
from django.core.handlers.asgi import ASGIRequest
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_safe

from alerts.models import Emergency
from registry.access import only_for, user_of
from vlts.dossier import issuing
from vlts.dossier.search import CaseFilter

PAGE_SIZE, MOST_STEPS_SHOWN, BLOCK_BYTES = 50, 200, 2**16
DIGEST_HEADER = "X-Dossier-Digest"

officials_only = only_for(lambda user: user.is_official)


class IssueForm(forms.Form):
    purpose = forms.CharField(
        label=_("For whom"),
        max_length=issuing.LONGEST_PURPOSE,
        required=False,
        help_text=_("Such as the police station and FIR number. It goes on record."),
    )


@officials_only
@require_safe
def cases_page(request: HttpRequest) -> HttpResponse:
    form = CaseFilter(request.GET)
    cases = list(form.cases(user_of(request))[: PAGE_SIZE + 1]) if form.is_valid() else []
    older = cases[PAGE_SIZE - 1].pk if cases[PAGE_SIZE:] else None
    context = {"form": form, "cases": cases[:PAGE_SIZE], "older": older}
    return render(request, "dossier/cases.html", context)


@officials_only
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def case_page(request: HttpRequest, case_id: int) -> Any:
    user = user_of(request)
    case = get_object_or_404(Emergency.objects.visible_to(user), pk=case_id)
    form = IssueForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        return download(request, issuing.issue_dossier(case.pk, user=user, **form.cleaned_data))
    issues = list(map(issuing.describe_issue, issuing.issues_of(case)))
    # A download leaves the page as it was, so the page asks whether the list has grown.
    if request.GET.get("issues") == str(len(issues)):
        return HttpResponse(status=204)
    steps = list(case.timeline.all()[: MOST_STEPS_SHOWN + 1])
    context = {"case": case, "form": form, "issues": issues, "may_issue": issuing.may_issue(user)}
    context |= {"steps": steps[:MOST_STEPS_SHOWN], "has_more": bool(steps[MOST_STEPS_SHOWN:])}
    return render(request, "dossier/case.html", context)


def download(request: HttpRequest, dossier: issuing.Dossier) -> FileResponse:
    response = FileResponse(
        dossier.file,
        as_attachment=True,
        filename=dossier.name,
        content_type="application/zip",
        headers={"Cache-Control": "private, no-store", DIGEST_HEADER: dossier.digest},
    )
    if isinstance(request, ASGIRequest):
        # Under ASGI, Django would read a plain file whole before sending any of it.
        response.streaming_content = _blocks(dossier.file)
    return response


async def _blocks(file: IO[bytes]) -> AsyncIterator[bytes]:
    while block := await sync_to_async(file.read, thread_sensitive=False)(BLOCK_BYTES):
        yield block
