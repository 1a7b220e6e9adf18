"""The inputs here only describe. `alerts.visitors.telling` reads them, and is more forgiving."""

import json
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from alerts.api.emergencies import Conflict
from alerts.emergencies.editing import Refused
from alerts.models import Referral
from alerts.visitors import telling
from alerts.visitors.receiving import Sender, receive, report_position
from registry.api.conventions import UtcField
from registry.uploads import MEGABYTE
from vlts.models.sharing import Scope
from vlts.sharing.keys import KeyView


class VisitorFixInput(serializers.Serializer[Any]):
    lat = serializers.FloatField()
    lon = serializers.FloatField()
    time = UtcField(required=False, help_text="Of the fix. Now, if left out.")
    speed = serializers.FloatField(required=False)


class VisitorContactInput(serializers.Serializer[Any]):
    role = serializers.CharField(required=False, help_text="Such as driver, helper or owner.")
    name = serializers.CharField(required=False)
    phone = serializers.CharField()


class HandOverInput(VisitorFixInput):
    reference = serializers.CharField(
        max_length=telling.LONGEST_REFERENCE, help_text="Your own id for this emergency."
    )
    vehicle = serializers.CharField(required=False, help_text="The registration number.")
    category = serializers.CharField(required=False, help_text="bus, school_bus, taxi or goods.")
    make = serializers.CharField(required=False)
    colour = serializers.CharField(required=False)
    pressed_at = UtcField(required=False)
    lat = serializers.FloatField(required=False)
    lon = serializers.FloatField(required=False)
    contacts = VisitorContactInput(many=True, required=False)
    remarks = serializers.CharField(required=False)


class HandOverSerializer(serializers.Serializer[Any]):
    """It tells the sender how the case stands, and nothing of the vehicle or our staff."""

    id = serializers.IntegerField()
    reference = serializers.CharField()
    case = serializers.IntegerField(source="case_id", help_text="Quote it to our control room.")
    state = serializers.CharField(source="case.state")
    received_at = UtcField()
    responded_at = UtcField(source="case.responded_at", allow_null=True)
    forwarded_at = serializers.SerializerMethodField(help_text="When ERSS had it.")
    closed_at = UtcField(source="case.closed_at", allow_null=True)
    outcome = serializers.SerializerMethodField(help_text="The stop's reason, once closed.")

    def get_forwarded_at(self, referral: Referral) -> str | None:
        at = referral.case.forwarded_at or referral.case.handed_over_at
        return str(UtcField().to_representation(at)) if at else None

    def get_outcome(self, referral: Referral) -> str | None:
        return referral.case.stop_reason if referral.case.is_closed else None


class HandOverReceiptSerializer(HandOverSerializer):
    unread = serializers.SerializerMethodField(help_text="Fields that could not be understood.")

    def get_unread(self, referral: Referral) -> list[str]:
        return list(self.context["unread"])


class TooLarge(exceptions.APIException):
    status_code = status.HTTP_413_REQUEST_ENTITY_TOO_LARGE
    default_detail = "The body is larger than 1 MB."


class HandOverView(KeyView):
    scope = Scope.HAND_OVER

    def sent(self) -> dict[str, Any]:
        """Whatever content type it claims, and though it holds a NaN or a stray byte."""
        body = self.request._request.read(MEGABYTE + 1)
        if len(body) > MEGABYTE:
            raise TooLarge
        try:
            sent = json.loads(body.decode(json.detect_encoding(body), "replace"), strict=False)
        except (ValueError, RecursionError) as error:
            raise exceptions.ParseError(f"The body is not JSON: {error}") from None
        if not isinstance(sent, dict):
            raise exceptions.ParseError("The body must be one JSON object.")
        return sent

    def referral(self, pk: str) -> Referral:
        return get_object_or_404(Referral.objects.select_related("case"), sender=self.key.pk, pk=pk)


class NewHandOverView(HandOverView):
    @extend_schema(
        request={"application/json": HandOverInput},
        responses={
            201: HandOverReceiptSerializer,
            200: HandOverReceiptSerializer,
            409: OpenApiResponse(description="The reference is another emergency's."),
        },
    )
    def post(self, request: Request) -> Response:
        """Hands an emergency over. It is never rate-limited, and safe to repeat (200)."""
        key, told = self.key, telling.read_telling(self.sent())
        assert key.fallback_office
        try:
            referral, is_new = receive(
                Sender(key.pk, key.name, key.phone, key.fallback_office), told
            )
        except Refused as refusal:
            raise Conflict(str(refusal)) from None
        receipt = HandOverReceiptSerializer(referral, context={"unread": told.unread})
        return Response(receipt.data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK)


class HandOverStatusView(HandOverView):
    @extend_schema(responses=HandOverSerializer)
    def get(self, request: Request, id: str) -> Response:
        """How an emergency that this key handed over stands."""
        return Response(HandOverSerializer(self.referral(id)).data)


class HandOverPositionView(HandOverView):
    @extend_schema(request={"application/json": VisitorFixInput}, responses=HandOverSerializer)
    def post(self, request: Request, id: str) -> Response:
        """A further position, in any order. Stop sending once the answer's state is closed."""
        referral = self.referral(id)
        report_position(referral, telling.read_fix(self.sent()))
        return Response(HandOverSerializer(referral).data)
