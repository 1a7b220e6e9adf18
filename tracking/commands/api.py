"""Commands, dispatches and firmware over REST."""

from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.api.conventions import ID_PATTERN, UtcModelSerializer
from tracking.commands import access, dispatching, downloads, inputs
from tracking.commands.progress import count_states
from tracking.commands.refusal import Refused
from tracking.models import Command
from tracking.models.commands import Dispatch
from tracking.models.firmware import FirmwareRelease


class CommandSerializer(UtcModelSerializer):
    imei = serializers.CharField(source="device.imei")
    summary = serializers.CharField()
    created_by = serializers.CharField(source="created_by.username", allow_null=True)

    class Meta:
        model = Command
        fields = ["id", "imei", "dispatch", "kind", "summary", "state", "outcome", "reported"]
        fields += ["created_by", "created_at", "expires_at", "sent_at", "sent_by", "finished_at"]
        fields += ["link_attempts", "sms_attempts"]


class CommandFilter(serializers.Serializer[Any]):
    imei = serializers.CharField(source="device__imei", max_length=15, required=False)
    dispatch = serializers.IntegerField(min_value=1, max_value=2**63 - 1, required=False)
    state = serializers.ChoiceField(Command.State.choices, required=False)


class DispatchSerializer(UtcModelSerializer):
    created_by = serializers.CharField(source="created_by.username")
    withdrawn_by = serializers.CharField(source="withdrawn_by.username", allow_null=True)
    states = serializers.SerializerMethodField()

    class Meta:
        model = Dispatch
        fields = ["id", "kind", "summary", "parameters", "release", "audience", "route"]
        fields += ["device_count", "states", "created_by", "created_at", "expires_at"]
        fields += ["withdrawn_by", "withdrawn_at"]

    @cached_property
    def _counts(self) -> dict[int, dict[str, int]]:
        shown: Any = self.root.instance
        return count_states([shown] if isinstance(shown, Dispatch) else shown)

    def get_states(self, dispatch: Dispatch) -> dict[str, int]:
        return self._counts[dispatch.pk]


class ModelShareSerializer(serializers.Serializer[Any]):
    model = serializers.CharField()
    device_count = serializers.IntegerField()
    text = serializers.CharField()


class PlanSerializer(serializers.Serializer[Any]):
    summary = serializers.CharField(source="instruction.summary")
    audience = serializers.CharField()
    device_count = serializers.IntegerField()
    models = ModelShareSerializer(source="shares", many=True)


class ReleaseSerializer(UtcModelSerializer):
    manufacturer = serializers.CharField(source="model.manufacturer.code")
    model_name = serializers.CharField(source="model.name")
    uploaded_by = serializers.CharField(source="uploaded_by.username")

    class Meta:
        model = FirmwareRelease
        fields = ["id", "manufacturer", "model", "model_name", "version", "notes", "file_name"]
        fields += ["size", "sha256", "uploaded_by", "uploaded_at"]


class Refusing(viewsets.ReadOnlyModelViewSet[Any]):
    lookup_value_regex = ID_PATTERN

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, Refused):
            exc = exceptions.ParseError(str(exc))
            if self.action == "withdraw":
                exc.status_code = status.HTTP_409_CONFLICT
        return super().handle_exception(exc)


class CommandViewSet(Refusing):
    """What each device was told and how it ended, newest first."""

    queryset = Command.objects.none()
    serializer_class = CommandSerializer

    def get_queryset(self) -> QuerySet[Command]:
        asked = CommandFilter(data=self.request.query_params)
        asked.is_valid(raise_exception=True)
        commands = access.commands_seen_by(user_of(self.request)).filter(**asked.validated_data)
        return commands.select_related("device", "dispatch", "created_by")

    @extend_schema(parameters=[CommandFilter])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().list(request, *args, **kwargs)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        dispatching.withdraw_command(int(pk), user=user_of(request))
        return self.retrieve(request)


class DispatchViewSet(Refusing):
    """Instructions to one device or many, newest first."""

    queryset = Dispatch.objects.none()
    serializer_class = DispatchSerializer

    def get_queryset(self) -> QuerySet[Dispatch]:
        dispatches = access.dispatches_seen_by(user_of(self.request))
        return dispatches.select_related("created_by", "withdrawn_by")

    def _plan(self) -> dispatching.Plan:
        if not access.may_send(user := user_of(self.request)):
            raise exceptions.PermissionDenied(_("Your role may not send commands."))
        return inputs.read_plan(user, self.request.data)

    @extend_schema(request=inputs.DispatchInput)
    def create(self, request: Request) -> Response:
        dispatch = dispatching.send(self._plan())
        return Response(DispatchSerializer(dispatch).data, status.HTTP_201_CREATED)

    @extend_schema(request=inputs.DispatchInput, responses=PlanSerializer)
    @action(detail=False, methods=["post"])
    def preview(self, request: Request) -> Response:
        """Checks a dispatch and counts its devices. It sends nothing."""
        return Response(PlanSerializer(self._plan()).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def withdraw(self, request: Request, pk: str) -> Response:
        dispatching.withdraw_dispatch(int(pk), user=user_of(request))
        return self.retrieve(request)


class ReleaseViewSet(Refusing):
    """Firmware releases, newest first."""

    queryset = FirmwareRelease.objects.none()
    serializer_class = ReleaseSerializer
    parser_classes = [MultiPartParser]

    def get_queryset(self) -> QuerySet[FirmwareRelease]:
        releases = FirmwareRelease.objects.visible_to(user_of(self.request))
        return releases.select_related("model__manufacturer", "uploaded_by")

    @extend_schema(request=inputs.ReleaseInput)
    def create(self, request: Request) -> Response:
        if not access.models_released_by(user := user_of(request)).exists():
            raise exceptions.PermissionDenied(_("Your role may not upload firmware."))
        release = inputs.upload_release(user, request.data)
        return Response(ReleaseSerializer(release).data, status.HTTP_201_CREATED)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        return downloads.serve(self.get_object(), request.headers.get("Range", ""))
