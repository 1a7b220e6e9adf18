from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.utils.cache import patch_cache_control
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from vlts.models.sharing import Scope
from vlts.reports.api.reports import DashboardSerializer
from vlts.reports.dashboard import state_figures
from vlts.sharing.api.feeds import REFUSALS
from vlts.sharing.keys import KeyView
from vlts.sharing.transit import CACHED_S, vehicle_positions

PROTOBUF = "application/x-protobuf"


class StatisticsSerializer(DashboardSerializer):
    state = serializers.CharField()
    offices = serializers.ListField(
        child=serializers.CharField(), help_text="Those counted. Empty for the whole state."
    )


class StatisticsView(KeyView):
    scope = Scope.STATISTICS

    @extend_schema(responses={200: StatisticsSerializer, 429: REFUSALS[429]})
    def get(self, request: Request) -> Response:
        """The dashboard's figures. If a part is null, it is being worked out: ask again soon."""
        offices = dict(self.key.offices.values_list("pk", "code"))
        figures = state_figures(list(offices) or None)
        return Response({"state": settings.STATE_NAME, "offices": [*offices.values()], **figures})


class TransitView(APIView):
    authentication_classes = []
    permission_classes = []

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Clients ask for protocol buffers under several names."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(responses={(200, PROTOBUF): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """A GTFS-Realtime FeedMessage of the categories that the state publishes. Needs no key."""
        response = HttpResponse(vehicle_positions(), content_type=PROTOBUF)
        response["Access-Control-Allow-Origin"] = "*"
        patch_cache_control(response, public=True, max_age=CACHED_S)
        return response
