from typing import Any

from django.http import FileResponse
from django.urls import reverse
from drf_spectacular.utils import (
    OpenApiParameter,
    extend_schema,
    extend_schema_field,
    extend_schema_view,
)
from rest_framework import serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from registry.access import user_of
from registry.api.actions import route_for
from registry.api.conventions import ID_PATTERN, UtcModelSerializer
from registry.fields import LONGEST_TYPED
from registry.helpdesk import actions, search
from registry.helpdesk.files import serve_attachment
from registry.identifiers import clean_mobile
from registry.models.helpdesk import (
    LONGEST_TEXT,
    LONGEST_TITLE,
    Audience,
    Complaint,
    ComplaintAttachment,
    ComplaintEntry,
    ComplaintQuerySet,
    audiences_of,
)
from registry.uploads import validate_document


class ComplaintTextInput(serializers.Serializer[Any]):
    text = serializers.CharField(max_length=LONGEST_TEXT)


class ComplaintReplyInput(ComplaintTextInput):
    audience = serializers.ChoiceField(Audience.choices, default=Audience.EVERYONE.value)
    attachment = serializers.FileField(required=False, validators=[validate_document])


class ComplaintRouteInput(serializers.Serializer[Any]):
    vehicle = serializers.CharField(max_length=LONGEST_TYPED)
    show_owner = serializers.BooleanField(default=False)


class ComplaintInput(ComplaintTextInput, ComplaintRouteInput):
    title = serializers.CharField(max_length=LONGEST_TITLE)
    vehicle = serializers.CharField(max_length=LONGEST_TYPED, required=False, allow_blank=True)
    attachment = serializers.FileField(required=False, validators=[validate_document])
    caller_name = serializers.CharField(max_length=150, required=False)
    caller_mobile = serializers.CharField(max_length=LONGEST_TYPED, required=False)

    def validate_caller_mobile(self, typed: str) -> str:
        return clean_mobile(typed)


class ComplaintAttachmentSerializer(UtcModelSerializer):
    path = serializers.SerializerMethodField()

    class Meta:
        model = ComplaintAttachment
        fields = ["name", "path"]

    def get_path(self, attachment: ComplaintAttachment) -> str:
        return reverse("api-complaint-file", args=[attachment.pk])


class ComplaintEntrySerializer(UtcModelSerializer):
    kind = serializers.CharField()
    author = serializers.CharField(source="author_name")
    attachments = ComplaintAttachmentSerializer(many=True)

    class Meta:
        model = ComplaintEntry
        fields = ["created_at", "kind", "audience", "author", "text", "attachments"]


class ComplaintSerializer(UtcModelSerializer):
    state = serializers.CharField()
    channel = serializers.CharField()
    vehicle = serializers.CharField(allow_null=True)
    dealer = serializers.CharField(allow_null=True)
    manufacturer = serializers.CharField(allow_null=True)
    entries = serializers.SerializerMethodField()

    class Meta:
        model = Complaint
        fields = ["id", "title", "state", "channel", "vehicle", "dealer", "manufacturer"]
        fields += ["contact_name", "contact_mobile", "contact_email"]
        fields += ["opened_at", "due_at", "escalated_at", "resolved_at", "entries"]

    @extend_schema_field(ComplaintEntrySerializer(many=True))
    def get_entries(self, complaint: Complaint) -> Any:
        audiences = audiences_of(user_of(self.context["request"]))
        entries = [entry for entry in complaint.entries.all() if entry.audience in audiences]
        return ComplaintEntrySerializer(entries, many=True).data


FILTERS = [OpenApiParameter("show", enum=list(search.SHOWN)), OpenApiParameter("q")]


@extend_schema_view(list=extend_schema(parameters=FILTERS))
class ComplaintViewSet(viewsets.ReadOnlyModelViewSet[Complaint]):
    """Complaints, newest first."""

    queryset = Complaint.objects.none()
    serializer_class = ComplaintSerializer
    lookup_value_regex = ID_PATTERN

    replies = route_for("replies", actions.reply, ComplaintReplyInput)
    resolve = route_for("resolve", actions.resolve, ComplaintTextInput)
    reopen = route_for("reopen", actions.reopen, ComplaintTextInput)
    route = route_for("route", actions.route, ComplaintRouteInput)

    def get_queryset(self) -> ComplaintQuerySet:
        asked = self.request.query_params
        show = asked.get("show", "all")
        if show not in search.SHOWN:
            raise serializers.ValidationError({"show": f"One of {', '.join(search.SHOWN)}."})
        found = search.find(user_of(self.request), show, asked.get("q", ""))
        return found.prefetch_related("entries__attachments")

    @extend_schema(request=ComplaintInput, responses={201: ComplaintSerializer})
    def create(self, request: Request) -> Response:
        """Lodges a complaint or, with a caller, logs a phone call."""
        given = ComplaintInput(data=request.data)
        given.is_valid(raise_exception=True)
        complaint = actions.lodge(user_of(request), **given.validated_data)
        return Response(self.get_serializer(complaint).data, status.HTTP_201_CREATED)


class AttachmentView(APIView):
    @extend_schema(responses={(200, "*/*"): bytes})
    def get(self, request: Request, attachment_id: int) -> FileResponse:
        return serve_attachment(user_of(request), attachment_id)
