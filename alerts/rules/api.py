"""Pop-ups for their user, and the record of deliveries for officials."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from alerts.models import Alert
from alerts.models.notifications import Delivery
from alerts.rules import pop_ups, wording
from registry.access import user_of
from registry.api.conventions import ID_PATTERN, UtcField

LARGEST_ID = 10**18


class PopUpSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    title = serializers.SerializerMethodField()
    vehicle = serializers.CharField(source="firing.vehicle.number")
    time = UtcField(source="firing.alert.first_at")
    late = serializers.BooleanField(source="firing.alert.late")
    place = serializers.SerializerMethodField()
    url = serializers.SerializerMethodField()

    def get_title(self, delivery: Delivery) -> str:
        return wording.title_of(delivery)

    def get_place(self, delivery: Delivery) -> str:
        return ", ".join(filter(None, [wording.geofence_of(delivery), wording.place_of(delivery)]))

    def get_url(self, delivery: Delivery) -> str:
        return wording.path_of(delivery) if delivery.with_position else ""


class DismissPopUpsSerializer(serializers.Serializer[Any]):
    up_to = serializers.IntegerField(
        min_value=1, max_value=LARGEST_ID, help_text="The id of the newest one that was seen."
    )


class PopUpViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Delivery]):
    """The user's pop-ups that are not dismissed, newest first."""

    queryset = Delivery.objects.none()
    serializer_class = PopUpSerializer
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> QuerySet[Delivery]:
        return pop_ups.pop_ups_of(user_of(self.request))

    @extend_schema(request=None, responses={204: None})
    @action(detail=True, methods=["post"])
    def dismiss(self, request: Request, pk: str) -> Response:
        user = user_of(request)
        own = get_object_or_404(Delivery, pk=pk, user=user)
        pop_ups.dismiss(user, first_id=own.pk, last_id=own.pk)
        return Response(status=204)

    @extend_schema(request=DismissPopUpsSerializer, responses={204: None})
    @action(detail=False, methods=["post"], url_path="dismiss-all")
    def dismiss_all(self, request: Request) -> Response:
        asked = DismissPopUpsSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        pop_ups.dismiss(user_of(request), last_id=asked.validated_data["up_to"])
        return Response(status=204)


class NotificationSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    time = UtcField(source="created_at")
    rule = serializers.CharField(source="firing.rule.name")
    party = serializers.CharField()
    name = serializers.CharField()
    channel = serializers.CharField()
    address = serializers.CharField()
    obstacle = serializers.CharField(help_text="Why it was not sent, or empty.")
    outcome = serializers.CharField()
    problem = serializers.CharField()


class NotificationQuery(serializers.Serializer[Any]):
    alert = serializers.IntegerField(min_value=1, max_value=LARGEST_ID)


@extend_schema_view(list=extend_schema(parameters=[NotificationQuery]))
class NotificationViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Delivery]):
    """Who was told of an alert, and who could not be. For officials."""

    queryset = Delivery.objects.none()
    serializer_class = NotificationSerializer

    def get_queryset(self) -> QuerySet[Delivery]:
        user, asked = user_of(self.request), NotificationQuery(data=self.request.query_params)
        asked.is_valid(raise_exception=True)
        alerts = Alert.objects.visible_to(user) if user.is_official else Alert.objects.none()
        alert = get_object_or_404(alerts, pk=asked.validated_data["alert"])
        deliveries = Delivery.objects.visible_to(user).about(alert)
        return deliveries.select_related("firing__rule", "message")
