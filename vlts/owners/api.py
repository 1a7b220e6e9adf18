"""Crew and share links over REST."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import api_view, authentication_classes, permission_classes
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.aftercare import crew
from registry.aftercare.owning import owned_by
from registry.api.actions import route_for
from registry.api.conventions import ID_PATTERN, UtcField, UtcModelSerializer, vehicles_asked_for
from registry.fields import LONGEST_TYPED
from registry.models import CrewMember
from tracking.models.shares import LONGEST_LABEL, Share
from vlts.owners import shares

by_vehicle = extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("vehicle", str)]))


class CrewInput(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=crew.LONGEST_NAME)
    mobile = serializers.CharField(max_length=LONGEST_TYPED)
    duty = serializers.ChoiceField(CrewMember.Duty.choices)


class CrewSerializer(CrewInput):
    id = serializers.IntegerField(read_only=True)
    vehicle = serializers.CharField(max_length=LONGEST_TYPED)


class ShareInput(serializers.Serializer[Any]):
    vehicle = serializers.CharField(max_length=LONGEST_TYPED)
    label = serializers.CharField(max_length=LONGEST_LABEL)  # type: ignore[assignment]
    hours = serializers.ChoiceField(shares.Duration.choices)
    daily_from = serializers.TimeField(default=None, allow_null=True, help_text="In IST.")
    daily_until = serializers.TimeField(default=None, allow_null=True, help_text="In IST.")


class ShareSerializer(UtcModelSerializer):
    vehicle = serializers.CharField()

    class Meta:
        model = Share
        exclude = ["digest", "made_by"]


class NewShareSerializer(ShareSerializer):
    url = serializers.URLField(read_only=True, help_text="Given only this once.")


class SharedPositionSerializer(serializers.Serializer[Any]):
    time = UtcField()
    lat = serializers.FloatField()
    lon = serializers.FloatField()


class GlimpseSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(help_text=", ".join(shares.State))
    vehicle = serializers.CharField(allow_null=True)
    position = SharedPositionSerializer(allow_null=True)


def _checked(request: Request, kind: type[serializers.Serializer[Any]]) -> dict[str, Any]:
    given = kind(data=request.data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def _own_vehicle_id(request: Request, number: str) -> int:
    return get_object_or_404(owned_by(user_of(request)).numbered(number)).pk


@by_vehicle
class CrewViewSet(viewsets.ReadOnlyModelViewSet[CrewMember]):
    """Officials read the crews of their jurisdiction. Only the owner changes one."""

    queryset = CrewMember.objects.none()
    serializer_class = CrewSerializer
    lookup_value_regex = ID_PATTERN

    def get_queryset(self) -> QuerySet[CrewMember]:
        members = CrewMember.objects.filter(vehicle__in=vehicles_asked_for(self.request))
        return members.select_related("vehicle")

    def create(self, request: Request) -> Response:
        given = _checked(request, CrewSerializer)
        vehicle_id = _own_vehicle_id(request, given.pop("vehicle"))
        member = crew.add_member(vehicle_id, user=user_of(request), **given)
        return Response(CrewSerializer(member).data, status.HTTP_201_CREATED)

    @extend_schema(request=CrewInput)
    def update(self, request: Request, pk: str) -> Response:
        member, given = self.get_object(), _checked(request, CrewInput)
        member = crew.change_member(member.vehicle_id, member.pk, user=user_of(request), **given)
        return Response(CrewSerializer(member).data)

    def destroy(self, request: Request, pk: str) -> Response:
        member = self.get_object()
        crew.remove_member(member.vehicle_id, member.pk, user=user_of(request))
        return Response(status=status.HTTP_204_NO_CONTENT)


@by_vehicle
class ShareViewSet(viewsets.ReadOnlyModelViewSet[Share]):
    """An owner's links to a vehicle's live position."""

    queryset = Share.objects.none()
    serializer_class = ShareSerializer
    lookup_value_regex = ID_PATTERN

    revoke = route_for("revoke", shares.revoke_share)

    def get_queryset(self) -> QuerySet[Share]:
        own = Share.objects.visible_to(user_of(self.request))
        return own.filter(vehicle__in=vehicles_asked_for(self.request)).select_related("vehicle")

    @extend_schema(request=ShareInput, responses={201: NewShareSerializer})
    def create(self, request: Request) -> Response:
        given = _checked(request, ShareInput)
        vehicle_id = _own_vehicle_id(request, given.pop("vehicle"))
        share, link = shares.make_share(vehicle_id, user=user_of(request), **given)
        return Response({**ShareSerializer(share).data, "url": link}, status.HTTP_201_CREATED)


@extend_schema(responses=dict.fromkeys((200, 404, 410), GlimpseSerializer))
@api_view(["GET"])
@authentication_classes([])
@permission_classes([])
def shared_position(request: Request, secret: str) -> Response:
    """What a share link shows. The secret is the link's last part, and no login is needed."""
    glimpse = shares.glimpse_by(secret)
    return Response(GlimpseSerializer(glimpse).data, glimpse.status)
