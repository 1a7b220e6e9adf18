from typing import Any

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.access import user_of
from registry.api.conventions import UtcField
from tracking.trips.exports import FORMATS
from vlts.replay.answers import ReplaySerializer, WhereaboutsSerializer
from vlts.replay.asking import LONGEST_NAME, Span, Subject, check_time, find_subject, span_of
from vlts.replay.downloads import download
from vlts.replay.gathering import replay_of


class SubjectQuery(serializers.Serializer[Any]):
    vehicle = serializers.CharField(
        required=False, max_length=LONGEST_NAME, help_text="Its number."
    )
    device = serializers.CharField(required=False, max_length=LONGEST_NAME, help_text="Or an IMEI.")


class MomentQuery(SubjectQuery):
    at = UtcField(validators=[check_time])


class SpanQuery(SubjectQuery):
    to = UtcField(required=False, validators=[check_time], help_text="Or the end of today.")

    def get_fields(self) -> dict[str, Any]:
        # "from" cannot be an attribute's name.
        start = UtcField(
            required=False, validators=[check_time], help_text="Or that IST day's start."
        )
        return {"from": start, **super().get_fields()}


def _asked(request: Request, query: type[SubjectQuery]) -> tuple[Subject, dict[str, Any]]:
    given = query(data={name: value for name, value in request.query_params.items() if value})
    given.is_valid(raise_exception=True)
    asked = given.validated_data
    names = {name: asked.get(name, "") for name in ("vehicle", "device")}
    return find_subject(user_of(request), **names), asked


def _asked_span(request: Request) -> tuple[Subject, Span]:
    subject, asked = _asked(request, SpanQuery)
    return subject, span_of(asked.get("from"), asked.get("to"))


class WhereaboutsView(APIView):
    @extend_schema(
        operation_id="history_position", parameters=[MomentQuery], responses=WhereaboutsSerializer
    )
    def get(self, request: Request) -> Response:
        """The last good fix up to that time, or null if the week before it has none."""
        subject, asked = _asked(request, MomentQuery)
        found = subject.look_at(asked["at"], "API: position at a time")
        return Response(WhereaboutsSerializer({"position": found}).data)


class JourneyView(APIView):
    @extend_schema(
        operation_id="history_journey", parameters=[SpanQuery], responses=ReplaySerializer
    )
    def get(self, request: Request) -> Response:
        """A span's distance, trips, stops, gaps, alerts and permitted routes."""
        return Response(ReplaySerializer(replay_of(*_asked_span(request), "API: journey")).data)


def export_view(kind: str) -> Any:
    class ExportView(APIView):
        def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
            # The address names the format, and a refusal is JSON whatever was asked for.
            return super().perform_content_negotiation(request, force=True)

        @extend_schema(
            operation_id=f"history_export_{kind}",
            parameters=[SpanQuery],
            responses={(200, FORMATS[kind].content_type): OpenApiTypes.BINARY},
        )
        def get(self, request: Request) -> StreamingHttpResponse:
            """Every report in the span, with its mark."""
            return download(request._request, *_asked_span(request), kind)

    return ExportView.as_view()
