"""A route for each report, with its filters and columns in the schema, and the dashboard."""

from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from registry.access import user_of
from registry.api.conventions import Pages, UtcField
from registry.models import Vehicle
from vlts.reports.catalogue import REPORTS, report_for
from vlts.reports.columns import Column, Kind
from vlts.reports.dashboard import jurisdiction_of, state_figures
from vlts.reports.definition import Report
from vlts.reports.filters import FilterForm
from vlts.reports.reading import TooSlow, read_page

FIELDS: dict[Kind, Any] = {
    Kind.TEXT: serializers.CharField,
    Kind.COUNT: serializers.IntegerField,
    Kind.NUMBER: serializers.FloatField,
    Kind.DAY: serializers.DateField,
    Kind.TIME: UtcField,
}


class NeedsRun(exceptions.APIException):
    status_code = 422
    default_detail = _("This takes too long. Narrow the filters, or order it at report-runs/.")


class PageSerializer(serializers.Serializer[Any]):
    limit = serializers.IntegerField(min_value=1, default=Pages.page_size, help_text="Up to 1000.")
    cursor = serializers.CharField(max_length=500, default="", allow_blank=True)


def _field(column: Column) -> Any:
    return FIELDS[column.kind](allow_null=True, required=False, help_text=column.label)


def _parameters(report: Report) -> list[Any]:
    shared = {
        "vehicle": OpenApiParameter("vehicle", required=report.needs_vehicle),
        "office": OpenApiParameter("office", description="An office's code."),
        "category": OpenApiParameter("category", enum=Vehicle.Category.values),
    }
    parameters = [shared[name] for name in report.filters]
    for name in ("from", "to") if report.span else ():
        parameters.append(OpenApiParameter(name, OpenApiTypes.DATE, description="IST, included."))
    for name, choice in report.choices.items():
        parameters.append(OpenApiParameter(name, enum=[key for key in choice.options if key]))
    return [*parameters, PageSerializer]


def view_of(report: Report) -> Any:
    stem = report.name.title().replace("-", "")
    row = {column.key: _field(column) for column in report.columns}
    page = {
        "results": inline_serializer(f"{stem}ReportRow", row, many=True),
        "next": serializers.URLField(allow_null=True),
    }

    class ReportView(APIView):
        @extend_schema(
            operation_id=f"reports_{report.name.replace('-', '_')}",
            summary=report.title,
            description=report.method,
            parameters=_parameters(report),
            responses=inline_serializer(f"{stem}Report", page),
        )
        def get(self, request: Request) -> Response:
            return _page(request, report_for(user_of(request), report.name))

    return ReportView.as_view()


def _page(request: Request, report: Report) -> Response:
    ask = FilterForm(report, user_of(request), request.query_params).ask()
    given = PageSerializer(data=request.query_params)
    given.is_valid(raise_exception=True)
    limit = min(given.validated_data["limit"], Pages.max_page_size)
    try:
        rows, cursor = read_page(report, ask, given.validated_data["cursor"], limit)
    except TooSlow:
        raise NeedsRun from None
    fields = [(column, _field(column)) for column in report.columns_for(ask)]
    results = [
        {
            column.key: None
            if (value := column.value_in(row)) is None
            else field.to_representation(value)
            for column, field in fields
        }
        for row in rows
    ]
    further = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
    return Response({"results": results, "next": further if cursor else None})


class OfferedReportSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    method = serializers.CharField()


class CatalogueSerializer(serializers.Serializer[Any]):
    results = OfferedReportSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class CatalogueView(APIView):
    @extend_schema(operation_id="reports_list", responses=CatalogueSerializer)
    def get(self, request: Request) -> Response:
        """The reports that the user may have."""
        offered = [report for report in REPORTS.values() if report.is_for(user_of(request))]
        return Response(CatalogueSerializer({"results": offered, "next": None}).data)


class DashboardSerializer(serializers.Serializer[Any]):
    now = serializers.DictField(allow_null=True, help_text="Coverage, silence and what is open.")
    recent = serializers.DictField(allow_null=True, help_text="The last 30 days.")


class DashboardView(APIView):
    @extend_schema(operation_id="dashboard", responses=DashboardSerializer)
    def get(self, request: Request) -> Response:
        """An official's jurisdiction at a glance. A part is null until it is first worked out."""
        user = user_of(request)
        if not user.is_official:
            raise exceptions.NotFound
        return Response(state_figures(jurisdiction_of(user)))
