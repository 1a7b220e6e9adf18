"""Stock over REST."""

import io
from typing import IO, Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import BaseParser, JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.api.conventions import ID_PATTERN
from registry.models import Dealer, Device, DeviceModel
from registry.models.stock import StockUpload
from registry.sheets.limits import LARGEST_FILE_BYTES
from registry.stock import access, allotting, sim_status, uploading
from registry.stock import serializers as shapes
from registry.stock.search import stock_of


class RowsParser(BaseParser):
    """JSON up to the size of a sheet, which is more than other requests may send."""

    media_type = JSONParser.media_type

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        if len(content := stream.read(LARGEST_FILE_BYTES + 1)) > LARGEST_FILE_BYTES:
            raise exceptions.ParseError(uploading.TOO_LARGE)
        return JSONParser().parse(io.BytesIO(content), media_type, parser_context)


def _read(request: Request, shape: type[serializers.Serializer[Any]]) -> dict[str, Any]:
    given = shape(data=request.data, context={"user": user_of(request)})
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def _require_supplier(request: Request) -> None:
    if not access.supplies_stock(user_of(request)):
        raise exceptions.PermissionDenied(_("Only the manufacturer or an admin may move stock."))


class StockDeviceViewSet(viewsets.ReadOnlyModelViewSet[Device]):
    """Devices with their eSIMs and who holds them, newest first."""

    queryset = Device.objects.none()
    serializer_class = shapes.StockDeviceSerializer
    lookup_field = "imei"
    lookup_value_regex = "[0-9]{15}"

    def get_queryset(self) -> QuerySet[Device]:
        asked, user = shapes.StockFilter(data=self.request.query_params), user_of(self.request)
        asked.is_valid(raise_exception=True)
        devices = stock_of(user, **asked.validated_data)
        return devices if access.sees_stock(user) else devices.none()

    @extend_schema(parameters=[shapes.StockFilter])
    def list(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return super().list(request, *args, **kwargs)

    @extend_schema(request=shapes.StockAllotmentInput, responses=shapes.StockMovedSerializer)
    @action(detail=False, methods=["post"])
    def allot(self, request: Request) -> Response:
        _require_supplier(request)
        given = _read(request, shapes.StockAllotmentInput)
        return Response({"moved": allotting.allot(**given, user=user_of(request))})

    @extend_schema(request=shapes.StockImeisInput, responses=shapes.StockMovedSerializer)
    @action(detail=False, methods=["post"], url_path="take-back")
    def take_back(self, request: Request) -> Response:
        _require_supplier(request)
        given = _read(request, shapes.StockImeisInput)
        return Response({"moved": allotting.take_back(**given, user=user_of(request))})

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="check-sim")
    def check_sim(self, request: Request, imei: str) -> Response:
        """Asks the M2M provider about this device's SIM now."""
        sim_status.refresh_now(self.get_object(), user=user_of(request))
        return Response(self.get_serializer(self.get_object()).data)


class StockUploadViewSet(viewsets.ReadOnlyModelViewSet[StockUpload]):
    """Sheets of devices and of SIM renewals. Poll one while it is checking or loading."""

    queryset = StockUpload.objects.none()
    serializer_class = shapes.StockUploadSerializer
    lookup_value_regex = ID_PATTERN
    parser_classes = [RowsParser, MultiPartParser]

    def get_queryset(self) -> QuerySet[StockUpload]:
        return StockUpload.objects.visible_to(user_of(self.request)).select_related("created_by")

    @extend_schema(request=shapes.StockUploadInput)
    def create(self, request: Request) -> Response:
        """Checks a file or rows, and loads nothing until it is confirmed."""
        if not access.sees_stock(user := user_of(request)):
            raise exceptions.PermissionDenied(_("Your role may not upload this."))
        given = _read(request, shapes.StockUploadInput)
        source = given["file"] if "file" in given else given["rows"]
        upload = uploading.submit(given["kind"], source, given.get("model"), user=user)
        return Response(self.get_serializer(upload).data, status.HTTP_201_CREATED)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def confirm(self, request: Request, pk: str) -> Response:
        uploading.confirm(self.get_object().pk, user=user_of(request))
        return self.retrieve(request)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def discard(self, request: Request, pk: str) -> Response:
        uploading.discard(self.get_object().pk, user=user_of(request))
        return self.retrieve(request)

    @extend_schema(request=shapes.StockDealerInput, responses=shapes.StockMovedSerializer)
    @action(detail=True, methods=["post"])
    def allot(self, request: Request, pk: str) -> Response:
        """Allots those of its devices that are still with the manufacturer."""
        upload = self.get_object()
        _require_supplier(request)
        dealer = _read(request, shapes.StockDealerInput)["dealer"]
        return Response({"moved": allotting.allot_upload(upload, dealer, user=user_of(request))})


class StockDealerViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Dealer]):
    """The dealers that devices can be allotted to."""

    queryset = Dealer.objects.none()
    serializer_class = shapes.StockChoiceSerializer

    def get_queryset(self) -> QuerySet[Dealer]:
        return access.dealers_of(user_of(self.request))


class StockModelViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[DeviceModel]):
    """The models that devices can be uploaded as."""

    queryset = DeviceModel.objects.none()
    serializer_class = shapes.StockChoiceSerializer

    def get_queryset(self) -> QuerySet[DeviceModel]:
        return access.models_of(user_of(self.request))
