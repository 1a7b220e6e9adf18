"""Cases over REST. The control room's buttons post here too, so the two cannot drift apart."""

from typing import Any

from drf_spectacular.utils import (
    OpenApiParameter,
    extend_schema,
    extend_schema_field,
    extend_schema_view,
)
from rest_framework import exceptions, serializers, status, viewsets
from rest_framework.response import Response

from alerts.api import inputs
from alerts.emergencies import claims, forwarding, sop, stopping
from alerts.emergencies.editing import Refused
from alerts.models import Emergency, Step
from alerts.models.emergencies import EmergencyQuerySet
from registry.access import user_of
from registry.api.actions import route_for
from registry.api.conventions import ID_PATTERN, UtcModelSerializer
from registry.models import Vehicle
from tracking.places.nearest import help_near


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


class StepSerializer(UtcModelSerializer):
    actor = serializers.CharField(source="actor_name")

    class Meta:
        model = Step
        fields = ["at", "kind", "text", "actor"]


class EmergencySerializer(UtcModelSerializer):
    vehicle = serializers.CharField(source="vehicle.number")
    visiting = serializers.BooleanField(source="vehicle.is_visiting")
    status = serializers.SerializerMethodField()
    claimed_by = serializers.CharField(source="claimed_by.username", allow_null=True)
    timeline = StepSerializer(many=True)

    class Meta:
        model = Emergency
        fields = ["id", "vehicle", "state", "status", "delayed", "opened_at", "closed_at"]
        fields += ["alarming", "claimed_by", "lat", "lon", "place", "has_fix", "fixed_at"]
        fields += ["critical_kinds", "escalations", "stop_reason", "visiting", "timeline"]

    def get_status(self, case: Emergency) -> str:
        return sop.status_text(case)


class NearbyHelpSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="place.kind", help_text="police or hospital")
    name = serializers.CharField(source="place.name")
    phone = serializers.CharField(source="place.phone")
    mobile = serializers.CharField(source="place.mobile")
    lat = serializers.FloatField(source="place.lat")
    lon = serializers.FloatField(source="place.lon")
    distance_m = serializers.IntegerField(help_text="In a straight line.")
    direction = serializers.CharField(help_text="From the vehicle, such as NE.")


class EmergencyDetailSerializer(EmergencySerializer):
    nearest_help = serializers.SerializerMethodField(help_text="Null if the look-up failed.")

    class Meta(EmergencySerializer.Meta):
        fields = [*EmergencySerializer.Meta.fields, "nearest_help"]

    @extend_schema_field(NearbyHelpSerializer(many=True, allow_null=True))
    def get_nearest_help(self, case: Emergency) -> Any:
        found = help_near(case.lat, case.lon)
        return found and NearbyHelpSerializer(found, many=True).data


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("vehicle")]))
class EmergencyViewSet(viewsets.ReadOnlyModelViewSet[Emergency]):
    """Panic cases, open and closed, newest first."""

    queryset = Emergency.objects.none()
    serializer_class = EmergencySerializer
    lookup_value_regex = ID_PATTERN

    claim = route_for("claim", claims.claim, inputs.ClaimInput)
    release = route_for("release", claims.release)
    reassign = route_for("reassign", claims.reassign, inputs.ReassignInput)
    calls = route_for("calls", claims.log_call, inputs.CallInput)
    notes = route_for("notes", claims.add_note, inputs.Remarks)
    forward = route_for("forward", forwarding.forward)
    handover = route_for("handover", forwarding.record_handover, inputs.OptionalRemarks)
    recall = route_for("recall", forwarding.recall, inputs.Remarks)
    stop = route_for("stop", stopping.stop, inputs.StopInput)
    close = route_for("close", stopping.close_unconfirmed, inputs.OptionalRemarks)

    def get_serializer_class(self) -> type[EmergencySerializer]:
        return EmergencyDetailSerializer if self.action == "retrieve" else EmergencySerializer

    def get_queryset(self) -> EmergencyQuerySet:
        cases = Emergency.objects.visible_to(user_of(self.request))
        if number := self.request.query_params.get("vehicle"):
            cases = cases.filter(vehicle__in=Vehicle.with_visitors.numbered(number))
        return cases.select_related("vehicle", "claimed_by").prefetch_related("timeline")

    def handle_exception(self, exc: Exception) -> Response:
        return super().handle_exception(Conflict(str(exc)) if isinstance(exc, Refused) else exc)
