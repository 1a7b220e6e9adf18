"""The API's form of a journey and of a position."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from registry.api.conventions import UtcField
from tracking.places.gazetteer import describe_place
from tracking.places.geometry import Point
from tracking.trips.journey import Stop
from tracking.trips.whereabouts import Whereabouts


class ReplaySpotSerializer(serializers.Serializer[Any]):
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    place = serializers.CharField()

    def to_representation(self, instance: Point) -> dict[str, Any]:
        return {"lat": instance[0], "lon": instance[1], "place": describe_place(*instance)}


@extend_schema_field(str)
class PlaceField(serializers.ReadOnlyField):
    def to_representation(self, value: Stop | Whereabouts) -> str:
        return describe_place(value.lat, value.lon)


class PeriodSerializer(serializers.Serializer[Any]):
    start = UtcField()
    end = UtcField()
    duration_s = serializers.IntegerField()


class ReplayStopSerializer(PeriodSerializer):
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    place = PlaceField(source="*")


class PassageSerializer(PeriodSerializer):
    origin = ReplaySpotSerializer()
    destination = ReplaySpotSerializer()
    distance_m = serializers.FloatField()


class ReplayTripSerializer(PassageSerializer):
    top_speed_kmh = serializers.FloatField()


class ReplayGapSerializer(PassageSerializer):
    reports = serializers.IntegerField(help_text="Those that came in it without a good fix.")


class ReplayAlertSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    first_at = UtcField()
    last_at = UtcField()
    count = serializers.IntegerField()
    lat = serializers.FloatField(allow_null=True)
    lon = serializers.FloatField(allow_null=True)


class ReplayRouteSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    shape = serializers.CharField()
    reach_m = serializers.IntegerField()
    geometry = serializers.JSONField()


class ReplaySerializer(serializers.Serializer[Any]):
    vehicles = serializers.ListField(child=serializers.CharField())
    distance_m = serializers.FloatField(source="journey.distance_m")
    moving_s = serializers.IntegerField(source="journey.moving_s")
    top_speed_kmh = serializers.FloatField(source="journey.top_speed_kmh")
    reports = serializers.IntegerField(source="journey.reports")
    jumps = serializers.IntegerField(source="journey.jumps")
    drifts = serializers.IntegerField(source="journey.drifts")
    trips = ReplayTripSerializer(source="journey.trips", many=True)
    stops = ReplayStopSerializer(source="journey.stops", many=True)
    gaps = ReplayGapSerializer(source="journey.gaps", many=True)
    alerts = ReplayAlertSerializer(many=True)
    more_alerts = serializers.BooleanField()
    routes = ReplayRouteSerializer(many=True)
    archived_days = serializers.ListField(
        child=serializers.DateField(), help_text="Their positions show only if restored."
    )


class ReplayFixSerializer(serializers.Serializer[Any]):
    vehicle = serializers.CharField(allow_null=True)
    time = UtcField()
    age_s = serializers.IntegerField(help_text="How long before the time that was asked for.")
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    speed = serializers.FloatField(source="speed_kmh", allow_null=True)
    place = PlaceField(source="*")


class WhereaboutsSerializer(serializers.Serializer[Any]):
    position = ReplayFixSerializer(allow_null=True)
