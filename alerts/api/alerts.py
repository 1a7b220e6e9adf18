from collections.abc import Callable
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from alerts.desk.actions import ACTIONS, MOST_AT_ONCE
from alerts.desk.search import KINDS, NEWEST_FIRST, STATES, AlertFilter
from alerts.models.alerts import LONGEST_NOTE, Alert, AlertNote, AlertQuerySet
from registry.access import user_of
from registry.api.conventions import ID_PATTERN, Pages, UtcModelSerializer

View = TypeVar("View", bound=Callable[..., Any])
LARGEST_ID = 10**18
FILTERS = [
    OpenApiParameter("vehicle"),
    OpenApiParameter("kind", enum=[kind for kind, _ in KINDS]),
    OpenApiParameter("state", enum=list(STATES)),
    OpenApiParameter("office", description="Its code, such as ML05."),
    OpenApiParameter("late", bool),
    OpenApiParameter("from", OpenApiTypes.DATE, description="The first IST day."),
    OpenApiParameter("to", OpenApiTypes.DATE, description="The last IST day."),
]


class AlertNoteSerializer(UtcModelSerializer):
    author = serializers.CharField(source="author.username")

    class Meta:
        model = AlertNote
        fields = ["author", "written_at", "text"]


class AlertSerializer(UtcModelSerializer):
    """Owners are not given `acknowledged_by`, `closed_by` or `notes`."""

    vehicle = serializers.CharField(source="vehicle.number")
    imei = serializers.CharField(source="device.imei", allow_null=True)
    state = serializers.CharField(help_text=", ".join(Alert.State.values))
    critical = serializers.BooleanField(source="is_critical")
    acknowledged_by = serializers.CharField(
        source="acknowledged_by.username", allow_null=True, required=False
    )
    closed_by = serializers.CharField(source="closed_by.username", allow_null=True, required=False)
    notes = AlertNoteSerializer(many=True, required=False)

    class Meta:
        model = Alert
        fields = ["id", "vehicle", "imei", "kind", "name", "geofence", "cause", "critical", "count"]
        fields += ["raised_at", "first_at", "last_at", "ended_at", "late", "lat", "lon"]
        fields += ["speed_kmh", "speed_limit_kmh", "state", "acknowledged_at", "closed_at"]
        fields += ["acknowledged_by", "closed_by", "notes"]

    def to_representation(self, alert: Alert) -> dict[str, Any]:
        shown = super().to_representation(alert)
        if not user_of(self.context["request"]).is_official:
            del shown["acknowledged_by"], shown["closed_by"], shown["notes"]
        return shown


class AlertStepSerializer(serializers.Serializer[Any]):
    note = serializers.CharField(max_length=LONGEST_NOTE, allow_blank=True, default="")


class AlertsStepSerializer(AlertStepSerializer):
    ids = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=LARGEST_ID), max_length=MOST_AT_ONCE
    )


class AlertsChangedSerializer(serializers.Serializer[Any]):
    changed = serializers.IntegerField()


class AlertPages(Pages):
    ordering = NEWEST_FIRST  # type: ignore[assignment]


one_alert = extend_schema(request=AlertStepSerializer)


def many_alerts(name: str) -> Callable[[View], View]:
    return extend_schema(
        operation_id=f"alerts_{name}_many",
        request=AlertsStepSerializer,
        responses=AlertsChangedSerializer,
    )


@extend_schema_view(list=extend_schema(parameters=FILTERS))
class AlertViewSet(viewsets.ReadOnlyModelViewSet[Alert]):
    """Alerts other than panics, newest first."""

    queryset = Alert.objects.none()
    serializer_class = AlertSerializer
    pagination_class = AlertPages
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> AlertQuerySet:
        asked = self.request.query_params if self.action == "list" else {}
        form = AlertFilter(asked, user_of(self.request))
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        related = ("vehicle", "device", "acknowledged_by", "closed_by", "notes__author")
        return form.alerts().prefetch_related(*related)

    @one_alert
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        return self._do_to_one("acknowledge")

    @one_alert
    @action(detail=True, methods=["post"])
    def notes(self, request: Request, pk: str) -> Response:
        return self._do_to_one("note")

    @one_alert
    @action(detail=True, methods=["post"])
    def close(self, request: Request, pk: str) -> Response:
        return self._do_to_one("close")

    @many_alerts("acknowledge")
    @action(detail=False, methods=["post"], url_path="acknowledge")
    def acknowledge_many(self, request: Request) -> Response:
        return self._do_to_many("acknowledge")

    @many_alerts("notes")
    @action(detail=False, methods=["post"], url_path="notes")
    def note_many(self, request: Request) -> Response:
        return self._do_to_many("note")

    @many_alerts("close")
    @action(detail=False, methods=["post"], url_path="close")
    def close_many(self, request: Request) -> Response:
        return self._do_to_many("close")

    def _do_to_one(self, name: str) -> Response:
        step = AlertStepSerializer(data=self.request.data)
        step.is_valid(raise_exception=True)
        ACTIONS[name]([int(self.kwargs["pk"])], user=user_of(self.request), **step.validated_data)
        return Response(self.get_serializer(self.get_object()).data)

    def _do_to_many(self, name: str) -> Response:
        step = AlertsStepSerializer(data=self.request.data)
        step.is_valid(raise_exception=True)
        changed = ACTIONS[name](user=user_of(self.request), **step.validated_data)
        return Response({"changed": changed})
