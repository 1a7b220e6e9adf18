"""What every part of the REST API has in common."""

from datetime import UTC
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from rest_framework import pagination, serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.models import Vehicle
from registry.models.vehicles import VehicleQuerySet

ID_PATTERN = "[0-9]{1,18}"


class UtcField(serializers.DateTimeField):
    """Pages show IST; the API speaks UTC."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "default_timezone": UTC})


class UtcModelSerializer(serializers.ModelSerializer[Any]):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.DateTimeField: UtcField,
    }


class Pages(pagination.CursorPagination):
    ordering = "-id"
    page_size = 100
    page_size_query_param = "limit"
    max_page_size = 1000

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.get_next_link()})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        next_page = {"type": "string", "format": "uri", "nullable": True}
        return {
            "type": "object",
            "required": ["results", "next"],
            "properties": {"results": schema, "next": next_page},
        }


def vehicles_asked_for(request: Request) -> VehicleQuerySet:
    """The user's vehicles, narrowed by the `vehicle` parameter if there is one."""
    vehicles = Vehicle.objects.tracked_by(user_of(request))
    number = request.query_params.get("vehicle")
    return vehicles.numbered(number) if number else vehicles


def explain_refusals(error: Exception, context: dict[str, Any]) -> Response | None:
    """An action refuses with Django's ValidationError, which a page shows and the API makes 400."""
    if isinstance(error, ValidationError):
        error = serializers.ValidationError(serializers.as_serializer_error(error))
    return views.exception_handler(error, context)
