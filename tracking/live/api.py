from datetime import UTC, datetime
from typing import Any

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.api.conventions import UtcField
from registry.models import Vehicle
from tracking.live.asking import LONGEST_NAME, ViewSerializer, view_from
from tracking.live.drawing import CLUSTER_FIELDS, VEHICLE_FIELDS
from tracking.live.fleet import fleet
from tracking.live.picture import Status
from tracking.live.search import find_owners, find_vehicles
from tracking.live.selecting import Sight


class MapVehicleSerializer(serializers.Serializer[Any]):
    number = serializers.CharField()
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    status = serializers.CharField(help_text=f"One of {', '.join(Status)}.")
    speed = serializers.FloatField(allow_null=True)
    heading = serializers.FloatField(allow_null=True)
    time = UtcField()


class MapClusterSerializer(serializers.Serializer[Any]):
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    count = serializers.IntegerField()


class MapSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField(help_text="The vehicles in view, clustered or not.")
    vehicles = MapVehicleSerializer(many=True)
    clusters = MapClusterSerializer(many=True)


class MapSearchSerializer(serializers.Serializer[Any]):
    q = serializers.CharField(max_length=LONGEST_NAME)


class FoundVehicleSerializer(serializers.Serializer[Any]):
    number = serializers.CharField(source="vehicle.number")
    imei = serializers.CharField(source="device.imei", allow_null=True)
    lat = serializers.FloatField(source="marker.lat", allow_null=True)
    lon = serializers.FloatField(source="marker.lon", allow_null=True)
    time = UtcField(source="marker.time", allow_null=True)
    last_contact = UtcField(source="last_contact_at", allow_null=True)


class FoundOwnerSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    mobile = serializers.CharField()


def _list_of(name: str, rows: serializers.BaseSerializer[Any]) -> serializers.Serializer[Any]:
    never = serializers.URLField(allow_null=True, help_text="Always null: type more to narrow.")
    return inline_serializer(name, {"results": rows, "next": never})


def _typed(request: Request) -> str:
    query = MapSearchSerializer(data=request.query_params)
    query.is_valid(raise_exception=True)
    return str(query.validated_data["q"])


@extend_schema(parameters=[ViewSerializer], responses=MapSerializer)
@api_view(["GET"])
def viewport(request: Request) -> Response:
    """The vehicles in a viewport, with crowds as clusters."""
    user = user_of(request)
    drawing = fleet().drawing(Sight.of(user), view_from(request.query_params))
    # The picture learns of a transfer a moment late, and one query here settles it.
    named = Vehicle.objects.tracked_by(user).filter(number__in=drawing.vehicles)
    vehicles = [
        dict(zip(VEHICLE_FIELDS, drawing.vehicles[number], strict=True))
        for number in named.values_list("number", flat=True)
    ]
    for vehicle in vehicles:
        vehicle["time"] = datetime.fromtimestamp(vehicle["time"], UTC)
    clusters = [dict(zip(CLUSTER_FIELDS, mark, strict=True)) for mark in drawing.clusters.values()]
    answer = {"count": drawing.count, "vehicles": vehicles, "clusters": clusters}
    return Response(MapSerializer(answer).data)


@extend_schema(
    parameters=[MapSearchSerializer],
    responses=_list_of("FoundVehicles", FoundVehicleSerializer(many=True)),
)
@api_view(["GET"])
def vehicle_search(request: Request) -> Response:
    """Up to ten vehicles, by any part of a number or an IMEI."""
    found = find_vehicles(user_of(request), _typed(request))
    return Response({"results": FoundVehicleSerializer(found, many=True).data, "next": None})


@extend_schema(
    parameters=[MapSearchSerializer],
    responses=_list_of("FoundOwners", FoundOwnerSerializer(many=True)),
)
@api_view(["GET"])
def owner_search(request: Request) -> Response:
    """Up to ten owners of the user's vehicles, by any part of a name or a mobile."""
    found = find_owners(user_of(request), _typed(request))
    return Response({"results": FoundOwnerSerializer(found, many=True).data, "next": None})
