from datetime import UTC, timedelta
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from registry.access import user_of
from registry.api.conventions import UtcField, UtcModelSerializer
from registry.models import Role, Vehicle
from registry.models.vehicles import VehicleQuerySet
from tracking.history.reading import positions_of
from tracking.live.markers import marker_for
from tracking.models import LatestPosition, Position
from tracking.protocols.records import Event
from tracking.trips.looks import record_look

POSITIONS_PER_PAGE = 2000
DEFAULT_SPAN = timedelta(days=1)
PANIC_EVENTS = (Event.EMERGENCY_ON, Event.EMERGENCY_OFF)


class MarkerSerializer(UtcModelSerializer):
    speed = serializers.FloatField(source="speed_kmh", allow_null=True)

    class Meta:
        model = LatestPosition
        fields = ["time", "lat", "lon", "speed", "heading"]


class PositionSerializer(UtcModelSerializer):
    """An owner gets null for `emergency` and `checksum_ok`, and `location` for a panic event."""

    speed = serializers.FloatField(source="speed_kmh", allow_null=True)
    history = serializers.BooleanField(source="stored")

    class Meta:
        model = Position
        fields = [*MarkerSerializer.Meta.fields, "fix", "event", "emergency", "history"]
        fields += ["time_suspect", "stated_time", "checksum_ok"]

    def to_representation(self, position: Position) -> dict[str, Any]:
        shown = super().to_representation(position)
        # The owner may be whom the passenger fears. A panic frame has a checksum of its own kind.
        if not user_of(self.context["request"]).is_official:
            shown["emergency"] = shown["checksum_ok"] = None
            if position.event in PANIC_EVENTS:
                shown["event"] = Event.LOCATION.value
        return shown


class VehicleSerializer(UtcModelSerializer):
    office = serializers.CharField(source="office.code")
    position = serializers.SerializerMethodField()

    class Meta:
        model = Vehicle
        fields = ["number", "category", "office", "speed_limit_kmh", "position"]

    @extend_schema_field(MarkerSerializer(allow_null=True))
    def get_position(self, vehicle: Vehicle) -> dict[str, Any] | None:
        marker = marker_for(vehicle, user_of(self.context["request"]))
        return MarkerSerializer(marker).data if marker else None


class SpanSerializer(serializers.Serializer[Any]):
    to = UtcField(required=False, help_text="Now, unless given.")
    skip = serializers.IntegerField(default=0, min_value=0, max_value=100_000)

    def get_fields(self) -> dict[str, Any]:
        # "from" cannot be an attribute's name.
        start = UtcField(required=False, help_text="A day before the end, unless given.")
        return {"from": start, **super().get_fields()}

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.setdefault("to", timezone.now()).year < 2000:
            raise serializers.ValidationError({"to": "The span must end after the year 1999."})
        if attrs.setdefault("from", attrs["to"] - DEFAULT_SPAN) > attrs["to"]:
            raise serializers.ValidationError({"from": "The span starts after it ends."})
        return attrs


class VehicleViewSet(viewsets.ReadOnlyModelViewSet[Vehicle]):
    queryset = Vehicle.objects.none()
    serializer_class = VehicleSerializer
    lookup_field = "number"

    def get_queryset(self) -> VehicleQuerySet:
        vehicles = Vehicle.objects.tracked_by(user_of(self.request))
        return vehicles.select_related("office", "position")

    def get_object(self) -> Vehicle:
        return get_object_or_404(self.get_queryset().numbered(self.kwargs["number"]))

    @extend_schema(parameters=[SpanSerializer], responses=PositionSerializer(many=True))
    @action(detail=True)
    def positions(self, request: Request, number: str) -> Response:
        """Every stored position in the span, oldest first."""
        vehicle = self.get_object()
        given = {name: value for name, value in request.query_params.items() if value}
        query = SpanSerializer(data=given)
        query.is_valid(raise_exception=True)
        start, end, skip = (query.validated_data[name] for name in ("from", "to", "skip"))
        first_day = user_of(request).role == Role.OWNER and vehicle.owned_since
        start = max(start, first_day or start)
        record_look(user_of(request), vehicle, start, end, "API: positions")
        rows = positions_of(vehicle, start, end, limit=POSITIONS_PER_PAGE + 1, skip=skip)
        page, next_url = rows[:POSITIONS_PER_PAGE], None
        if len(rows) > len(page):
            # The next page starts at a time, and skips those of that time already given.
            resume = rows[-1].time
            given_already = sum(row.time == resume for row in page) + skip * (resume == start)
            next_url = request.build_absolute_uri()
            for name, moment in (("from", resume), ("to", end)):
                next_url = replace_query_param(next_url, name, moment.astimezone(UTC).isoformat())
            next_url = replace_query_param(next_url, "skip", given_already)
        results = PositionSerializer(page, many=True, context={"request": request}).data
        return Response({"results": results, "next": next_url})
