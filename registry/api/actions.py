"""Turns an action into a route of a viewset."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of


class NoInput(serializers.Serializer[Any]):
    pass


def route_for(
    name: str, perform: Callable[..., None], takes: type[serializers.Serializer[Any]] = NoInput
) -> Any:
    """Checks the input, calls `perform(id, user=..., **input)` and returns the record afresh."""

    def view(self: GenericAPIView[Any], request: Request, pk: str) -> Response:
        record_id = self.get_object().pk
        given = takes(data=request.data)
        given.is_valid(raise_exception=True)
        perform(record_id, user=user_of(request), **given.validated_data)
        return Response(self.get_serializer(self.get_object()).data)

    view.__name__, view.__doc__ = name, perform.__doc__
    return extend_schema(request=takes)(action(detail=True, methods=["post"])(view))
