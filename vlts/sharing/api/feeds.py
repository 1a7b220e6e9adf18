from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework import exceptions, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from registry.api.conventions import UtcField
from vlts.models.sharing import FeedEntry, Scope, SharingKey
from vlts.sharing.alerts import page_of_alerts
from vlts.sharing.cursors import NOW, OLDEST, Gone, Page
from vlts.sharing.keys import KeyView
from vlts.sharing.positions import page_of_positions

HOW_TO_GO_ON = (
    f"Some that follow this cursor are gone. Go on with `cursor={OLDEST}` for all that is left, "
    f"or `cursor={NOW}` for new ones only."
)
REFUSALS = {
    410: OpenApiResponse(description=HOW_TO_GO_ON),
    429: OpenApiResponse(description="Over the key's rate. Wait for `Retry-After` seconds."),
}


class CursorGone(exceptions.APIException):
    status_code = status.HTTP_410_GONE


class FeedQuery(serializers.Serializer[Any]):
    cursor = serializers.CharField(
        default=OLDEST, max_length=200, help_text=f"The last page's, `{OLDEST}` or `{NOW}`."
    )


class PositionQuery(FeedQuery):
    limit = serializers.IntegerField(default=5000, min_value=1, max_value=20_000)


class AlertQuery(FeedQuery):
    limit = serializers.IntegerField(default=500, min_value=1, max_value=2000)


class Located(serializers.Serializer[Any]):
    vehicle = serializers.CharField()
    category = serializers.CharField()
    lat = serializers.FloatField(allow_null=True)
    lon = serializers.FloatField(allow_null=True)
    speed = serializers.FloatField(allow_null=True)


class FedPositionSerializer(Located):
    time = UtcField()
    received_at = UtcField()
    heading = serializers.FloatField(allow_null=True)
    fix = serializers.BooleanField()
    stored = serializers.BooleanField(help_text="The device kept it, and sent it late.")
    time_suspect = serializers.BooleanField()


class FedAlertSerializer(Located):
    event = serializers.ChoiceField(FeedEntry.Event.choices)
    id = serializers.IntegerField(help_text="The alert's or the case's.")
    kind = serializers.CharField(help_text="The alert's kind, or `panic`.")
    at = UtcField(help_text="When the event came about here.")
    began_at = UtcField()
    late = serializers.BooleanField()
    outcome = serializers.CharField(allow_null=True, help_text="Why a case was closed.")


class FeedPage(serializers.Serializer[Any]):
    cursor = serializers.CharField(help_text="Keep it, and ask with it next time.")
    next = serializers.URLField(allow_null=True, help_text="Null when nothing more is waiting.")


class PositionFeedSerializer(FeedPage):
    results = FedPositionSerializer(many=True)


class AlertFeedSerializer(FeedPage):
    results = FedAlertSerializer(many=True)


class FeedView(KeyView):
    def page(
        self, query: type[FeedQuery], read: Callable[[SharingKey, str, int], Page]
    ) -> dict[str, Any]:
        asked = query(data=self.request.query_params)
        asked.is_valid(raise_exception=True)
        try:
            page = read(self.key, asked.validated_data["cursor"], asked.validated_data["limit"])
        except Gone as gone:
            raise CursorGone(f"{gone} {HOW_TO_GO_ON}") from None
        further = replace_query_param(self.request.build_absolute_uri(), "cursor", page.cursor)
        following = further if page.has_more else None
        return {"results": page.rows, "cursor": page.cursor, "next": following}


class PositionFeedView(FeedView):
    scope = Scope.POSITIONS

    @extend_schema(parameters=[PositionQuery], responses={200: PositionFeedSerializer, **REFUSALS})
    def get(self, request: Request) -> Response:
        """Every position once, in the order stored, late ones included."""
        # A serializer for each row could not keep up with a large state.
        return Response(self.page(PositionQuery, page_of_positions))


class AlertFeedView(FeedView):
    scope = Scope.ALERTS

    @extend_schema(parameters=[AlertQuery], responses={200: AlertFeedSerializer, **REFUSALS})
    def get(self, request: Request) -> Response:
        """Each alert once, and each emergency as it is opened, forwarded and closed."""
        return Response(AlertFeedSerializer(self.page(AlertQuery, page_of_alerts)).data)
