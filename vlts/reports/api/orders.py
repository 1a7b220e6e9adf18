"""A user's report files and schedules."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request

from registry.access import user_of
from registry.api.conventions import ID_PATTERN, UtcModelSerializer
from vlts.models.reports import ReportRun, ReportSchedule
from vlts.reports import runs
from vlts.reports.catalogue import report_for
from vlts.reports.filters import FilterForm
from vlts.reports.schedules import add_schedule

ORDER_FIELDS = ["id", "report", "filters", "file_format", "created_at"]


class OrderSerializer(UtcModelSerializer):
    filters = serializers.DictField(
        child=serializers.CharField(max_length=40, allow_blank=True),
        default=dict,
        help_text="As the report's own route takes them.",
    )

    def form_of(self, given: dict[str, Any]) -> FilterForm:
        user = user_of(self.context["request"])
        form = FilterForm(report_for(user, given["report"]), user, given["filters"])
        if unknown := sorted(given["filters"].keys() - form.fields.keys()):
            raise serializers.ValidationError({"filters": f"It has no filter {unknown[0][:40]}."})
        return form


class ReportRunSerializer(OrderSerializer):
    state = serializers.CharField(read_only=True, help_text="waiting, running, ready or failed.")

    class Meta:
        model = ReportRun
        fields = [*ORDER_FIELDS, "state", "rows_done", "row_count", "problem", "expires_at"]
        read_only_fields = ["created_at", "rows_done", "row_count", "problem", "expires_at"]

    def create(self, validated_data: dict[str, Any]) -> ReportRun:
        return runs.order_run(self.form_of(validated_data), validated_data["file_format"])


class ReportScheduleSerializer(OrderSerializer):
    class Meta:
        model = ReportSchedule
        fields = [*ORDER_FIELDS, "every", "due_at"]
        read_only_fields = ["created_at", "due_at"]

    def create(self, validated_data: dict[str, Any]) -> ReportSchedule:
        form = self.form_of(validated_data)
        return add_schedule(form, validated_data["file_format"], validated_data["every"])


class OrderViewSet(
    mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Any]
):
    lookup_value_regex = ID_PATTERN


class ReportRunViewSet(OrderViewSet):
    """Reports that are made as files in the background. Deleting one cancels it."""

    queryset = ReportRun.objects.none()
    serializer_class = ReportRunSerializer

    def get_queryset(self) -> QuerySet[ReportRun]:
        return ReportRun.objects.visible_to(user_of(self.request))

    def perform_destroy(self, instance: ReportRun) -> None:
        runs.discard(ReportRun.objects.filter(pk=instance.pk))

    @extend_schema(responses={(200, "*/*"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        """The file, once the run is ready."""
        return runs.serve_run(request._request, self.get_object())


class ReportScheduleViewSet(OrderViewSet):
    """Reports that are mailed to the user."""

    queryset = ReportSchedule.objects.none()
    serializer_class = ReportScheduleSerializer

    def get_queryset(self) -> QuerySet[ReportSchedule]:
        return ReportSchedule.objects.filter(user=user_of(self.request))
