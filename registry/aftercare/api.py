"""The same changes over REST. Each answers 204."""

from collections.abc import Callable
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.aftercare import removal, sims, transfer
from registry.api.actions import NoInput
from registry.models import Vehicle
from registry.tagging.api import typed


class UntagInput(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=400)
    code = typed(default="", help_text="The owner's. Only a fitter needs it.")


class SimChangeInput(serializers.Serializer[Any]):
    iccid = typed()
    sim1 = typed()
    sim2 = typed(default="", allow_blank=True)
    valid_until = serializers.DateField()


class BuyerMobileInput(serializers.Serializer[Any]):
    mobile = typed()


class TransferInput(BuyerMobileInput):
    name = serializers.CharField(max_length=150)
    address = serializers.CharField(max_length=300, default="", allow_blank=True)
    code = typed()


def _route(
    name: str, perform: Callable[..., None], takes: type[serializers.Serializer[Any]] = NoInput
) -> URLPattern:
    @extend_schema(request=takes, responses={204: None}, description=perform.__doc__)
    @api_view(["POST"])
    def view(request: Request, number: str) -> Response:
        user = user_of(request)
        vehicle = get_object_or_404(Vehicle.objects.visible_to(user).numbered(number))
        given = takes(data=request.data)
        given.is_valid(raise_exception=True)
        perform(vehicle.pk, user=user, **given.validated_data)
        return Response(status=status.HTTP_204_NO_CONTENT)

    return path(f"api/v1/vehicles/<str:number>/{name}/", view)


routes = [
    _route("untag_code", removal.send_untag_code),
    _route("untag", removal.untag, UntagInput),
    _route("original", removal.put_original_back),
    _route("sim", sims.change_sim, SimChangeInput),
    _route("activation", sims.resend_activation),
    _route("transfer_code", transfer.send_transfer_code, BuyerMobileInput),
    _route("transfer", transfer.transfer, TransferInput),
]
