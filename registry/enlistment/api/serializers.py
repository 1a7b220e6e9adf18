from typing import Any

from rest_framework import serializers

from registry.api.conventions import UtcModelSerializer
from registry.models import Dealer, Manufacturer
from registry.models.enlistment import (
    ApplicationDocument,
    Charge,
    Enlistment,
    Fee,
    Milestone,
    ModelCertificate,
)


def rupees() -> serializers.DecimalField:
    return serializers.DecimalField(max_digits=12, decimal_places=2)


def each(field: str) -> Any:
    return serializers.SlugRelatedField(slug_field=field, many=True, read_only=True)


class MilestoneSerializer(UtcModelSerializer):
    class Meta:
        model = Milestone
        fields = ["at", "by", "what", "remarks"]


class FeeSerializer(UtcModelSerializer):
    gst, total = rupees(), rupees()

    class Meta:
        model = Fee
        fields = ["id", "name", "is_registration", "amount", "gst_percent", "gst", "total"]


class ChargeSerializer(FeeSerializer):
    status = serializers.CharField(help_text=", ".join(Charge.Status.values))

    class Meta:
        model = Charge
        fields = [*FeeSerializer.Meta.fields, "enlistment", "charged_on", "status", "paid_on"]
        fields += ["payment_reference"]


class ApplicationDocumentSerializer(UtcModelSerializer):
    kind = serializers.CharField()

    class Meta:
        model = ApplicationDocument
        fields = ["id", "kind", "uploaded_at"]


class ModelCertificateSerializer(UtcModelSerializer):
    kind = serializers.CharField(help_text=", ".join(ModelCertificate.Kind.values))
    status = serializers.CharField(help_text=", ".join(ModelCertificate.Status.values))

    class Meta:
        model = ModelCertificate
        fields = ["id", "model", "kind", "number", "issued_by", "issued_on", "valid_until"]
        fields += ["status", "refusal", "uploaded_at"]


class EnlistedModelSerializer(UtcModelSerializer):
    name = serializers.CharField(source="model.name")
    manufacturer = serializers.CharField(source="model.manufacturer.name")
    type_approval_number = serializers.CharField(source="model.type_approval_number")

    class Meta:
        model = Enlistment
        fields = ["model", "name", "manufacturer", "part_number", "type_approval_number"]
        fields += ["valid_until"]


class EnlistmentSerializer(EnlistedModelSerializer):
    stage = serializers.CharField()
    has_lapsed = serializers.BooleanField()
    documents = ApplicationDocumentSerializer(many=True)
    charges = ChargeSerializer(many=True)
    history = MilestoneSerializer(many=True)

    class Meta:
        model = Enlistment
        exclude = ["report"]


class ApprovedDealerSerializer(UtcModelSerializer):
    kind = serializers.CharField(help_text=", ".join(Dealer.Kind.values))
    offices, manufacturers = each("code"), each("name")

    class Meta:
        model = Dealer
        fields = ["name", "kind", "address", "mobile", "offices", "manufacturers"]


class DealerStandingSerializer(ApprovedDealerSerializer):
    standing = serializers.CharField(help_text=", ".join(Dealer.Standing.values))
    history = MilestoneSerializer(many=True)

    class Meta:
        model = Dealer
        fields = ["id", *ApprovedDealerSerializer.Meta.fields, "standing", "inspected_on"]
        fields += ["history"]


class ManufacturerStandingSerializer(UtcModelSerializer):
    history = MilestoneSerializer(many=True)

    class Meta:
        model = Manufacturer
        fields = ["id", "name", "code", "blacklisted_on", "history"]
