from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from alerts.critical import acknowledge_alert
from alerts.models import Alert
from alerts.models.alerts import AlertQuerySet
from registry.access import user_of
from registry.api.conventions import ID_PATTERN, UtcModelSerializer, vehicles_asked_for


class AlertSerializer(UtcModelSerializer):
    vehicle = serializers.CharField(source="vehicle.number")

    class Meta:
        model = Alert
        fields = ["id", "vehicle", "kind", "count", "first_at", "last_at", "late", "lat", "lon"]
        fields += ["acknowledged_at"]


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("vehicle")]))
class AlertViewSet(viewsets.ReadOnlyModelViewSet[Alert]):
    """Alerts other than panics, newest first."""

    queryset = Alert.objects.none()
    serializer_class = AlertSerializer
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> AlertQuerySet:
        vehicles = vehicles_asked_for(self.request)
        alerts = Alert.objects.visible_to(user_of(self.request))
        return alerts.filter(vehicle__in=vehicles).select_related("vehicle")

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        acknowledge_alert(int(pk), user=user_of(request))
        return Response(AlertSerializer(self.get_object()).data)
