from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.api.conventions import UtcModelSerializer
from registry.fields import LONGEST_TYPED
from registry.models import Vehicle
from tracking.geofences import actions
from tracking.geofences.access import may_draw
from tracking.geofences.importing import import_geofences
from tracking.geofences.naming import with_names_known_to
from tracking.geofences.search import geofences_matching
from tracking.models import Geofence
from tracking.models.geofences import LEAST_REACH_M, MOST_REACH_M
from tracking.places.api import MapViewSet

TERMS = ["purpose", "on_entry", "on_exit", "speed_limit_kmh", "hours_from", "hours_until"]
TERMS += ["all_vehicles", "categories", "vehicles", "permits"]
METRES: dict[str, Any] = {"min_value": LEAST_REACH_M, "max_value": MOST_REACH_M, "required": False}


class Numbers(serializers.ListField):
    child = serializers.CharField(max_length=LONGEST_TYPED)

    def to_representation(self, data: Any) -> list[str]:
        return [each.number for each in data.all()]


class GeofenceTerms(UtcModelSerializer):
    categories = serializers.ListField(
        child=serializers.ChoiceField(Vehicle.Category.choices),
        max_length=len(Vehicle.Category),
        required=False,
    )
    vehicles = Numbers(required=False, help_text="Registration numbers, in your jurisdiction.")
    permits = Numbers(required=False, help_text="Permit numbers, in your jurisdiction.")


class GeofenceSerializer(GeofenceTerms):
    made_by = serializers.CharField(read_only=True, allow_null=True)

    class Meta:
        model = Geofence
        fields = ["id", "name", "shape", "geometry", "reach_m", *TERMS]
        fields += ["is_active", "made_by", "updated_at"]
        read_only_fields = ["shape"]


class GeofenceImportInput(GeofenceTerms):
    file = serializers.FileField()
    radius_m = serializers.IntegerField(**METRES)
    corridor_m = serializers.IntegerField(**METRES)

    class Meta:
        model = Geofence
        fields = ["file", "radius_m", "corridor_m", *TERMS]


class GeofenceImportResult(serializers.Serializer[Any]):
    ids = serializers.ListField(child=serializers.IntegerField())
    points_left_out = serializers.IntegerField()


FILTERS = [OpenApiParameter("q"), OpenApiParameter("purpose", enum=Geofence.Purpose.values)]


@extend_schema_view(list=extend_schema(parameters=FILTERS))
class GeofenceViewSet(MapViewSet):
    """Geofences, for officials. The shape follows from the GeoJSON geometry."""

    queryset = Geofence.objects.none()
    serializer_class = GeofenceSerializer
    may_change = staticmethod(may_draw)
    saves = staticmethod(actions.save_geofence)
    deletes = staticmethod(actions.delete_geofence)

    def get_queryset(self) -> QuerySet[Geofence]:
        user = user_of(self.request)
        found = geofences_matching(user, self.request.query_params).select_related("made_by")
        return with_names_known_to(user, found) if user.is_official else found.none()

    @extend_schema(request=GeofenceImportInput, responses={201: GeofenceImportResult})
    @action(detail=False, methods=["post"], url_path="import", parser_classes=[MultiPartParser])
    def import_file(self, request: Request) -> Response:
        """Makes a geofence of each shape in a GeoJSON, KML or KMZ file, or none."""
        given = GeofenceImportInput(data=request.data)
        given.is_valid(raise_exception=True)
        fences, left_out = import_geofences(user=user_of(request), **given.validated_data)
        result = {"ids": [fence.pk for fence in fences], "points_left_out": left_out}
        return Response(result, status.HTTP_201_CREATED)
