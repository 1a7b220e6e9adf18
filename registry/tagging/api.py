"""Tagging over REST: the same steps as the wizard, and the RTO's decisions."""

from typing import Any

from django.http.response import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.api.actions import route_for
from registry.api.conventions import ID_PATTERN, UtcField, UtcModelSerializer
from registry.models import Office, Vehicle
from registry.models.tagging import Tagging, TaggingQuerySet
from registry.tagging import approval, identifying, installing, starting, steps
from registry.tagging.forms import LONGEST_TYPED
from registry.tagging.views.records import certificate_response


def typed(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=LONGEST_TYPED, **options)


class DeviceInput(serializers.Serializer[Any]):
    imei = typed()
    standby = serializers.BooleanField(default=False)


class VehicleInput(serializers.Serializer[Any]):
    number = typed(default="", allow_blank=True)
    chassis = typed(default="", allow_blank=True)
    by_hand = serializers.BooleanField(default=False)


class DetailsInput(UtcModelSerializer):
    chassis_number = typed(required=False)
    office = serializers.SlugRelatedField("code", queryset=Office.objects.all(), required=False)

    class Meta:
        model = Tagging
        fields = identifying.DETAILS
        extra_kwargs = {"category": {"required": False}, "owner_name": {"required": False}}


class MobileInput(serializers.Serializer[Any]):
    mobile = typed(default="", allow_blank=True)


class CodeInput(serializers.Serializer[Any]):
    code = typed()


class InstallationInput(UtcModelSerializer):
    class Meta:
        model = Tagging
        fields = installing.INSTALLATION


class PhotosInput(serializers.Serializer[Any]):
    vehicle = serializers.FileField(required=False)
    device = serializers.FileField(required=False)
    buttons = serializers.FileField(required=False)


class ApprovalInput(serializers.Serializer[Any]):
    verified = serializers.BooleanField(default=False)


class ReturnInput(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=500)


class PlateInput(serializers.Serializer[Any]):
    number = typed()


class TaggingSerializer(UtcModelSerializer):
    """Holds nothing of the owner, whom a look-up must not reveal."""

    imei = serializers.CharField(source="device.imei")
    office = serializers.CharField(source="office.code", allow_null=True)
    vehicle = serializers.CharField(source="vehicle.number", allow_null=True)
    category = serializers.ChoiceField(Vehicle.Category.choices, allow_blank=True)
    next_step = serializers.SerializerMethodField()
    activated_at = UtcField(allow_null=True)
    test_window_ends_at = UtcField(allow_null=True)

    class Meta:
        model = Tagging
        fields = ["id", "state", "next_step", "imei", "vehicle", "source", "given", "masked"]
        fields += ["vahan_warning", "number", *installing.VEHICLE_FIELDS, "owner_verified_at"]
        fields += [*installing.INSTALLATION, "activated_at", "first_fix_at", "test_window_ends_at"]
        fields += ["test_pressed_at", "test_passed_at", "submitted_at", "decided_at"]
        fields += ["return_reason", "is_standby"]

    def get_next_step(self, tagging: Tagging) -> str | None:
        step = steps.next_step(tagging) if tagging.state in Tagging.WITH_FITTER else None
        return step.name if step else None


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("state")]))
class TaggingViewSet(viewsets.ReadOnlyModelViewSet[Tagging]):
    """Taggings, newest first. An RTO's queue is `?state=submitted`."""

    queryset = Tagging.objects.none()
    serializer_class = TaggingSerializer
    lookup_value_regex = ID_PATTERN

    vehicle = route_for("vehicle", identifying.find_vehicle, VehicleInput)
    details = route_for("details", identifying.confirm_details, DetailsInput)
    code = route_for("code", identifying.send_code, MobileInput)
    consent = route_for("consent", identifying.verify_owner, CodeInput)
    installation = route_for("installation", installing.record_installation, InstallationInput)
    photos = route_for("photos", installing.add_photos, PhotosInput)
    arm = route_for("arm", installing.arm_test)
    submit = route_for("submit", approval.submit)
    abandon = route_for("abandon", starting.abandon)
    approve = route_for("approve", approval.approve, ApprovalInput)
    send_back = route_for("send_back", approval.send_back, ReturnInput)
    plate = route_for("plate", approval.record_plate, PlateInput)

    def get_queryset(self) -> TaggingQuerySet:
        taggings = Tagging.objects.visible_to(user_of(self.request))
        if state := self.request.query_params.get("state"):
            taggings = (
                taggings.filter(state=state) if state in Tagging.State.values else taggings.none()
            )
        related = ("device", "office", "vehicle", "fitment")
        return taggings.select_related(*related).prefetch_related("photos")

    @extend_schema(request=DeviceInput)
    def create(self, request: Request) -> Response:
        given = DeviceInput(data=request.data)
        given.is_valid(raise_exception=True)
        tagging = starting.start(user=user_of(request), **given.validated_data)
        return Response(TaggingSerializer(tagging).data, status.HTTP_201_CREATED)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def certificate(self, request: Request, pk: str) -> HttpResponseBase:
        return certificate_response(self.get_object())
