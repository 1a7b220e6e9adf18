from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import permissions, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.api.conventions import ID_PATTERN
from registry.fields import LONGEST_TYPED
from registry.models import User
from tracking.models.points_of_interest import CONTACT_FIELDS, PointOfInterest
from tracking.places import actions
from tracking.places.importing import import_places
from tracking.places.search import places_matching

Kind = PointOfInterest.Kind


class MapViewSet(viewsets.ModelViewSet[Any]):
    """Writes through the same actions as the pages."""

    may_change: Callable[[User], bool]
    saves: Callable[..., Any]
    deletes: Callable[..., None]
    lookup_value_regex = ID_PATTERN
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if request.method not in permissions.SAFE_METHODS and not self.may_change(user_of(request)):
            self.permission_denied(request)

    def perform_update(self, serializer: serializers.BaseSerializer[Any]) -> None:
        record_id = serializer.instance.pk if serializer.instance else None
        given = serializer.validated_data
        serializer.instance = self.saves(record_id, user=user_of(self.request), **given)

    perform_create = perform_update

    def perform_destroy(self, instance: Any) -> None:
        self.deletes(instance.pk, user=user_of(self.request))


class PlaceSerializer(serializers.ModelSerializer[PointOfInterest]):
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    phone = serializers.CharField(max_length=LONGEST_TYPED, required=False, allow_blank=True)
    mobile = serializers.CharField(max_length=LONGEST_TYPED, required=False, allow_blank=True)

    class Meta:
        model = PointOfInterest
        fields = ["id", "name", "kind", "lat", "lon", *CONTACT_FIELDS]
        # The action looks for a twin.
        validators: list[Any] = []

    def to_representation(self, instance: PointOfInterest) -> dict[str, Any]:
        hidden = () if user_of(self.context["request"]).is_official else CONTACT_FIELDS
        shown = super().to_representation(instance).items()
        return {field: value for field, value in shown if field not in hidden}


class PlaceImportInput(serializers.Serializer[Any]):
    file = serializers.FileField()
    kind = serializers.ChoiceField(Kind.choices, required=False)


class PlaceImportResult(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    updated = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())


FILTERS = [OpenApiParameter("q"), OpenApiParameter("kind", enum=Kind.values)]


@extend_schema_view(list=extend_schema(parameters=FILTERS))
class PlaceViewSet(MapViewSet):
    """Points of interest. Contact details are for officials."""

    queryset = PointOfInterest.objects.none()
    serializer_class = PlaceSerializer
    may_change = staticmethod(actions.may_edit_places)
    saves = staticmethod(actions.save_place)
    deletes = staticmethod(actions.delete_place)

    def get_queryset(self) -> QuerySet[PointOfInterest]:
        found = places_matching(self.request.query_params)
        return found if user_of(self.request).may_track else found.none()

    @extend_schema(request=PlaceImportInput, responses=PlaceImportResult)
    @action(detail=False, methods=["post"], url_path="import", parser_classes=[MultiPartParser])
    def import_file(self, request: Request) -> Response:
        """Loads all of a GeoJSON, KML, KMZ, CSV or XLSX file, or none of it."""
        given = PlaceImportInput(data=request.data)
        given.is_valid(raise_exception=True)
        return Response(asdict(import_places(user=user_of(request), **given.validated_data)))
