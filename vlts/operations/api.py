"""The status page and the availability record, for programs."""

from datetime import UTC
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import BasePermission
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from vlts.operations.availability import read_record
from vlts.operations.status import State, read_status


class IsOfficial(BasePermission):
    def has_permission(self, request: Request, view: APIView) -> bool:
        return bool(getattr(request.user, "is_official", False))


class SitePartSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    state = serializers.CharField(help_text=f"One of {', '.join(State.values)}.")
    detail = serializers.CharField()
    since = serializers.DateTimeField(default_timezone=UTC, allow_null=True)
    advice = serializers.CharField()


class SiteStatusSerializer(serializers.Serializer[Any]):
    parts = SitePartSerializer(many=True)


class AvailablePeriodSerializer(serializers.Serializer[Any]):
    first_day = serializers.DateField()
    minutes = serializers.IntegerField()
    minutes_down = serializers.IntegerField()
    percent = serializers.FloatField()
    meets_target = serializers.BooleanField()


class OutageSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField(default_timezone=UTC)
    end = serializers.DateTimeField(default_timezone=UTC)
    minutes = serializers.IntegerField()
    fault = serializers.CharField()
    is_ongoing = serializers.BooleanField()


class AvailabilitySerializer(serializers.Serializer[Any]):
    months = AvailablePeriodSerializer(many=True)
    days = AvailablePeriodSerializer(many=True)
    outages = OutageSerializer(many=True)


class StatusView(APIView):
    permission_classes = [IsOfficial]

    @extend_schema(responses=SiteStatusSerializer)
    def get(self, request: Request) -> Response:
        """How each part of the centre is. For officials."""
        return Response(SiteStatusSerializer({"parts": read_status()}).data)


class AvailabilityView(APIView):
    permission_classes = [IsOfficial]

    @extend_schema(responses=AvailabilitySerializer)
    def get(self, request: Request) -> Response:
        """The whole availability record, by IST month and day. For officials."""
        return Response(AvailabilitySerializer(read_record()).data)
