"""Finding a case and issuing its dossier, over REST."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import generics, serializers
from rest_framework.request import Request

from alerts.models import Emergency, Step
from alerts.models.emergencies import EmergencyQuerySet
from registry.access import user_of
from registry.api.conventions import UtcField, UtcModelSerializer
from vlts.dossier import issuing
from vlts.dossier.search import CaseFilter
from vlts.dossier.views import DIGEST_HEADER, download

FILTERS = [
    OpenApiParameter("vehicle"),
    OpenApiParameter("case", description="Its number or its reference."),
    OpenApiParameter("from", OpenApiTypes.DATE, description="The first IST day of opening."),
    OpenApiParameter("to", OpenApiTypes.DATE, description="The last IST day of opening."),
]
DIGEST = OpenApiParameter(
    DIGEST_HEADER, location="header", response=[200], description="SHA-256 of the manifest."
)


class FoundCaseSerializer(UtcModelSerializer):
    vehicle = serializers.CharField(source="vehicle.number")
    state = serializers.CharField()

    class Meta:
        model = Emergency
        fields = ["id", "reference", "vehicle", "state", "opened_at", "closed_at", "place"]


class IssuedDossierSerializer(serializers.Serializer[Any]):
    at = UtcField()
    by = serializers.CharField()
    purpose = serializers.CharField(allow_blank=True)
    digest = serializers.CharField(help_text="SHA-256 of the manifest.")

    def to_representation(self, instance: Step) -> Any:
        return super().to_representation(issuing.describe_issue(instance))


class DossierOrderSerializer(serializers.Serializer[Any]):
    purpose = serializers.CharField(
        max_length=issuing.LONGEST_PURPOSE, allow_blank=True, default="", help_text="For whom."
    )


@extend_schema_view(get=extend_schema(parameters=FILTERS))
class CasesView(generics.ListAPIView[Emergency]):
    """Finds panic cases of any age, newest first."""

    queryset = Emergency.objects.none()
    serializer_class = FoundCaseSerializer

    def get_queryset(self) -> EmergencyQuerySet:
        form = CaseFilter(self.request.query_params)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return form.cases(user_of(self.request))


class DossiersView(generics.ListAPIView[Step]):
    """The dossiers that have been issued of a case, newest first."""

    queryset = Step.objects.none()
    serializer_class = IssuedDossierSerializer

    def get_queryset(self) -> Any:
        cases = Emergency.objects.visible_to(user_of(self.request))
        return issuing.issues_of(get_object_or_404(cases, pk=self.kwargs["case_id"]))

    @extend_schema(
        request=DossierOrderSerializer,
        parameters=[DIGEST],
        responses={(200, "application/zip"): OpenApiTypes.BINARY},
    )
    def post(self, request: Request, case_id: int) -> FileResponse:
        """Issues a dossier, and records it. For supervisors and admins."""
        order = DossierOrderSerializer(data=request.data)
        order.is_valid(raise_exception=True)
        dossier = issuing.issue_dossier(case_id, user=user_of(request), **order.validated_data)
        return download(request._request, dossier)

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client may well accept only application/zip, for which there is no renderer.
        return super().perform_content_negotiation(request, force=True)
