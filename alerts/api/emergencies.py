"""Cases over REST. The control room's buttons post here too, so the two cannot drift apart."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import exceptions, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from alerts.api import inputs
from alerts.emergencies import claims, forwarding, sop, stopping
from alerts.emergencies.editing import Refused
from alerts.models import Emergency, Step
from alerts.models.emergencies import EmergencyQuerySet
from registry.access import user_of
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


def case_action(
    name: str, perform: Callable[..., None], takes: type[serializers.Serializer[Any]]
) -> Any:
    """A route that checks its input, performs the action and returns the case."""

    def view(self: "EmergencyViewSet", request: Request, pk: str) -> Response:
        case_id = self.get_object().pk
        given = takes(data=request.data)
        given.is_valid(raise_exception=True)
        try:
            perform(case_id, user=user_of(request), **given.validated_data)
        except Refused as refusal:
            raise Conflict(str(refusal)) from None
        return Response(EmergencySerializer(self.get_object()).data)

    view.__name__, view.__doc__ = name, perform.__doc__
    return extend_schema(request=takes)(action(detail=True, methods=["post"])(view))


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("vehicle")]))
class EmergencyViewSet(viewsets.ReadOnlyModelViewSet[Emergency]):
    """Panic cases, open and closed, newest first."""

    queryset = Emergency.objects.none()
    serializer_class = EmergencySerializer
    lookup_value_regex = ID_PATTERN

    claim = case_action("claim", claims.claim, inputs.ClaimInput)
    release = case_action("release", claims.release, inputs.NoInput)
    reassign = case_action("reassign", claims.reassign, inputs.ReassignInput)
    calls = case_action("calls", claims.log_call, inputs.CallInput)
    notes = case_action("notes", claims.add_note, inputs.Remarks)
    forward = case_action("forward", forwarding.forward, inputs.NoInput)
    handover = case_action("handover", forwarding.record_handover, inputs.OptionalRemarks)
    recall = case_action("recall", forwarding.recall, inputs.Remarks)
    stop = case_action("stop", stopping.stop, inputs.StopInput)
    close = case_action("close", stopping.close_unconfirmed, inputs.OptionalRemarks)

    def get_queryset(self) -> EmergencyQuerySet:
        cases = Emergency.objects.visible_to(user_of(self.request))
        cases = cases.filter(vehicle__in=vehicles_asked_for(self.request))
        return cases.select_related("vehicle", "claimed_by").prefetch_related("timeline")
