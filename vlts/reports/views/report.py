"""One report: its table and chart, and the two ways to have it as a file."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from registry.access import user_of
from vlts.models.reports import FileFormat, ReportSchedule
from vlts.reports.catalogue import report_for
from vlts.reports.filters import FilterForm, as_text
from vlts.reports.reading import TooSlow, read_chart, read_page
from vlts.reports.runs import order_run, quick_file
from vlts.reports.schedules import add_schedule

ROWS_PER_PAGE = 100


class FileForm(forms.Form):
    file_format = forms.ChoiceField(choices=FileFormat.choices)
    every = forms.ChoiceField(choices=ReportSchedule.Every.choices, required=False)


@login_required
def report_page(request: HttpRequest, name: str) -> HttpResponseBase:
    user = user_of(request)
    form = FilterForm(report_for(user, name), user, request.GET)
    context: dict[str, Any] = {"report": form.report, "form": form, "file_form": FileForm()}
    try:
        if request.method == "POST" and form.is_valid():
            return _order(request, form)
        if form.is_valid():
            context["filters"] = urlencode(as_text(form.cleaned_data))
            context |= _table(form, request.GET.get("cursor", ""))
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(f"{request.path}?{urlencode(as_text(form.cleaned_data))}")
    status = 404 if form.has_error("vehicle", "unknown") else 200
    return render(request, "reports/report.html", context, status=status)


def _table(form: FilterForm, cursor: str) -> dict[str, Any]:
    ask = form.ask()
    try:
        rows, next_cursor = read_page(form.report, ask, cursor, ROWS_PER_PAGE)
    except TooSlow:
        return {"is_too_slow": True}
    columns = form.report.columns_for(ask)
    cells = [[(column, column.text_in(row)) for column in columns] for row in rows]
    shows_chart = form.report.chart is not None and not cursor
    return {
        "columns": columns,
        "rows": cells,
        "next_cursor": next_cursor,
        "shows_chart": shows_chart,
    }


def _order(request: HttpRequest, form: FilterForm) -> HttpResponseBase:
    chosen = FileForm(request.POST)
    if not chosen.is_valid():
        raise ValidationError(_("Choose a format and a period from those offered."))
    file_format, every = chosen.cleaned_data["file_format"], chosen.cleaned_data["every"]
    if every:
        add_schedule(form, file_format, every)
        done = _("It will be mailed to %(address)s.") % {"address": form.user.email}
        messages.success(request, done)
        return redirect("reports")
    return quick_file(form, file_format) or redirect(order_run(form, file_format))


@login_required
def report_chart(request: HttpRequest, name: str) -> HttpResponse:
    """Apart from the page, so that the table does not wait for it."""
    user = user_of(request)
    form = FilterForm(report_for(user, name), user, request.GET)
    if not (form.report.chart and form.is_valid()):
        raise Http404
    chart, is_shortened = read_chart(form.report, form.ask())
    return render(request, "reports/chart.html", {"chart": chart, "is_shortened": is_shortened})
