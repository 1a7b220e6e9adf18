from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.access import user_of
from registry.api.conventions import UtcField
from vlts.fitness.search import find_vehicles, may_check
from vlts.fitness.verdict import Result, check_fitness

RESULTS = f"One of: {', '.join(Result.values)}."


class FitnessCheckSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    result = serializers.CharField(help_text=RESULTS)
    reason = serializers.CharField()


class FitnessSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField(source="vehicle.number")
    chassis_number = serializers.CharField(source="vehicle.chassis_number")
    engine_number = serializers.CharField(source="vehicle.engine_number")
    imei = serializers.CharField(source="fitment.device.imei", allow_null=True)
    verdict = serializers.CharField(help_text=RESULTS)
    checks = FitnessCheckSerializer(many=True)
    checked_at = UtcField()


class FitnessView(APIView):
    @extend_schema(
        operation_id="fitness_check",
        parameters=[
            OpenApiParameter("q", required=True, description="Number, chassis number or IMEI.")
        ],
        responses=FitnessSerializer,
    )
    def get(self, request: Request) -> Response:
        """Whether a vehicle's tracker is in order for its fitness test, and why."""
        user = user_of(request)
        if not may_check(user):
            raise exceptions.PermissionDenied
        vehicles = find_vehicles(request.query_params.get("q", "").strip(), user=user)
        if not vehicles:
            raise exceptions.NotFound(_("No vehicle in your jurisdiction matches."))
        if len(vehicles) > 1:
            numbers = ", ".join(map(str, vehicles))
            raise serializers.ValidationError(
                {"q": _("Several have this chassis: %(numbers)s.") % {"numbers": numbers}}
            )
        return Response(FitnessSerializer(check_fitness(vehicles[0])).data)
