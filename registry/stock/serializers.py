from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from registry.api.conventions import UtcModelSerializer
from registry.models import Dealer, Device, DeviceModel, Esim
from registry.models.stock import StockUpload
from registry.sheets import MOST_ROWS
from registry.stock.access import dealers_of, models_of
from registry.stock.allotting import MOST_NAMED
from registry.stock.forms import imeis_in
from registry.stock.search import SHOWN

LARGEST_ID = 2**63 - 1


class StockEsimSerializer(UtcModelSerializer):
    class Meta:
        model = Esim
        fields = ["iccid", "imsi", "sim1", "operator1", "sim2", "operator2", "valid_until"]
        fields += ["activation", "kyc", "status_checked_at"]


class StockDeviceSerializer(UtcModelSerializer):
    model_name = serializers.CharField(source="model.name")
    is_fitted = serializers.BooleanField()
    esim = StockEsimSerializer(allow_null=True)

    class Meta:
        model = Device
        fields = ["imei", "serial", "uin", "model", "model_name", "warranty_until", "dealer"]
        fields += ["is_fitted", "esim"]


class StockFilter(serializers.Serializer[Any]):
    search = serializers.CharField(max_length=40, required=False)
    show = serializers.ChoiceField(list(SHOWN.items()), required=False)


class StockChoiceSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()


class StockProblemSerializer(serializers.Serializer[Any]):
    row = serializers.IntegerField(allow_null=True)
    cause = serializers.CharField()


class StockUploadSerializer(UtcModelSerializer):
    kind = serializers.CharField(help_text=", ".join(StockUpload.Kind.values))
    state = serializers.CharField(help_text=", ".join(StockUpload.State.values))
    created_by = serializers.CharField(source="created_by.username")
    preview = serializers.ListField(child=serializers.DictField())
    notes = serializers.ListField(child=serializers.CharField())
    problems = StockProblemSerializer(many=True)

    class Meta:
        model = StockUpload
        fields = ["id", "kind", "state", "file_name", "model", "row_count", "rows_done", "preview"]
        fields += ["notes", "problems", "problem_count", "created_by", "created_at", "loaded_at"]


class StockUploadInput(serializers.Serializer[Any]):
    kind = serializers.RegexField("^(devices|renewals)$", default="devices")
    model = serializers.IntegerField(min_value=1, max_value=LARGEST_ID, required=False)
    file = serializers.FileField(required=False)
    rows = serializers.ListField(
        child=serializers.DictField(), max_length=MOST_ROWS, required=False
    )

    def validate_model(self, pk: int) -> DeviceModel:
        if not (model := models_of(self.context["user"]).filter(pk=pk).first()):
            raise ValidationError(_("Choose one of your own models."))
        return model

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("file" in attrs) == ("rows" in attrs):
            raise ValidationError(_("Send either a file or rows."))
        return attrs


class StockDealerInput(serializers.Serializer[Any]):
    dealer = serializers.IntegerField(min_value=1, max_value=LARGEST_ID)

    def validate_dealer(self, pk: int) -> Dealer:
        if not (dealer := dealers_of(self.context["user"]).filter(pk=pk).first()):
            raise ValidationError(_("Choose one of your own dealers."))
        return dealer


class StockImeisInput(serializers.Serializer[Any]):
    imeis = serializers.ListField(child=serializers.CharField(max_length=40), max_length=MOST_NAMED)

    def validate_imeis(self, typed: list[str]) -> list[str]:
        return imeis_in(typed)


class StockAllotmentInput(StockDealerInput, StockImeisInput):
    pass


class StockMovedSerializer(serializers.Serializer[Any]):
    moved = serializers.IntegerField()
