"""Cases over REST. The control room's buttons post here too, so the two cannot drift apart."""

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import exceptions, serializers, status, viewsets
from rest_framework.response import Response

from alerts.api import inputs
from alerts.emergencies import claims, forwarding, sop, stopping
from alerts.emergencies.editing import Refused
from alerts.models import Emergency, Step
from alerts.models.emergencies import EmergencyQuerySet
from registry.access import user_of
from registry.api.actions import route_for
from registry.api.conventions import ID_PATTERN, UtcModelSerializer, vehicles_asked_for


class Conflict(exceptions.APIException):
    status_code = status.HTTP_409_CONFLICT


class StepSerializer(UtcModelSerializer):
    actor = serializers.CharField(source="actor_name")

    class Meta:
        model = Step
        fields = ["at", "kind", "text", "actor"]


class EmergencySerializer(UtcModelSerializer):
    vehicle = serializers.CharField(source="vehicle.number")
    status = serializers.SerializerMethodField()
    claimed_by = serializers.CharField(source="claimed_by.username", allow_null=True)
    timeline = StepSerializer(many=True)

    class Meta:
        model = Emergency
        fields = ["id", "vehicle", "state", "status", "delayed", "opened_at", "closed_at"]
        fields += ["alarming", "claimed_by", "lat", "lon", "place", "has_fix", "fixed_at"]
        fields += ["critical_kinds", "escalations", "stop_reason", "timeline"]

    def get_status(self, case: Emergency) -> str:
        return sop.status_text(case)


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

    def get_queryset(self) -> EmergencyQuerySet:
        cases = Emergency.objects.visible_to(user_of(self.request))
        cases = cases.filter(vehicle__in=vehicles_asked_for(self.request))
        return cases.select_related("vehicle", "claimed_by").prefetch_related("timeline")

    def handle_exception(self, exc: Exception) -> Response:
        return super().handle_exception(Conflict(str(exc)) if isinstance(exc, Refused) else exc)
