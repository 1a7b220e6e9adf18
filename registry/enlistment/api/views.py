from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, permissions, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from registry.access import user_of
from registry.api.conventions import ID_PATTERN
from registry.enlistment import certificates, fees, firms, forms, published, steps
from registry.enlistment.api import serializers
from registry.enlistment.api.steps import answers_to, body_of, with_steps
from registry.enlistment.fee_table import offered_fees
from registry.models import Dealer, Manufacturer, Role
from registry.models.enlistment import Charge, Enlistment, Fee, ModelCertificate
from registry.uploads import serve_upload

gives_a_file = extend_schema(responses={(200, "*/*"): bytes})


class Records(viewsets.ReadOnlyModelViewSet[Any]):
    lookup_value_regex = ID_PATTERN

    def own_or_all(self, rows: QuerySet[Any], role: Role) -> QuerySet[Any]:
        """Staff see every firm, and a firm itself."""
        user = user_of(self.request)
        if user.role == role:
            return rows.filter(pk=getattr(user, f"{role}_id"))
        return rows if user.role == Role.ADMIN else rows.none()


@with_steps(steps.workflow)
class EnlistmentViewSet(Records):
    """Applications and enlistments: a manufacturer's own, or all for staff."""

    queryset = Enlistment.objects.none()
    serializer_class = serializers.EnlistmentSerializer

    def get_queryset(self) -> QuerySet[Enlistment]:
        rows = Enlistment.objects.visible_to(user_of(self.request))
        rows = rows.select_related("model__manufacturer")
        return rows.prefetch_related("documents", "charges", "history")

    @extend_schema(request=body_of(forms.ApplicationForm, "application"))
    def create(self, request: Request) -> Response:
        if user_of(request).role != Role.MANUFACTURER:
            raise PermissionDenied
        answers = answers_to(forms.ApplicationForm, request)
        made = steps.applying.apply(user=user_of(request), **answers)
        return Response(self.get_serializer(made).data, status=201)

    @gives_a_file
    @action(detail=True)
    def report(self, request: Request, pk: str) -> HttpResponseBase:
        return serve_upload(self.get_object().report, "conformance-report")

    @gives_a_file
    @extend_schema(parameters=[OpenApiParameter("document_id", int, "path")])
    @action(detail=True, url_path=f"documents/(?P<document_id>{ID_PATTERN})")
    def document(self, request: Request, pk: str, document_id: str) -> HttpResponseBase:
        document = get_object_or_404(self.get_object().documents, pk=document_id)
        return serve_upload(document.file, document.kind)


@with_steps(certificates.workflow)
class CertificateViewSet(Records):
    """Type approval, conformity of production and backend audit certificates."""

    queryset = ModelCertificate.objects.none()
    serializer_class = serializers.ModelCertificateSerializer

    def get_queryset(self) -> QuerySet[ModelCertificate]:
        return ModelCertificate.objects.visible_to(user_of(self.request))

    @extend_schema(request=body_of(forms.CertificateForm, "certificate"))
    def create(self, request: Request) -> Response:
        user = user_of(request)
        if user.role not in certificates.UPLOADERS:
            raise PermissionDenied
        answers = answers_to(forms.CertificateForm, request, certificates.certifiable_by(user))
        made = certificates.upload(user=user, **answers)
        return Response(self.get_serializer(made).data, status=201)

    @gives_a_file
    @action(detail=True)
    def file(self, request: Request, pk: str) -> HttpResponseBase:
        certificate = self.get_object()
        return serve_upload(certificate.file, certificate.kind)


@with_steps(fees.workflow)
class ChargeViewSet(Records):
    """Fees as they were charged."""

    queryset = Charge.objects.none()
    serializer_class = serializers.ChargeSerializer

    def get_queryset(self) -> QuerySet[Charge]:
        visible = Enlistment.objects.visible_to(user_of(self.request))
        return Charge.objects.filter(enlistment__in=visible)


@with_steps(firms.dealers)
class DealerViewSet(Records):
    """A dealer's approval and its history."""

    queryset = Dealer.objects.none()
    serializer_class = serializers.DealerStandingSerializer

    def get_queryset(self) -> QuerySet[Dealer]:
        rows = Dealer.objects.prefetch_related("offices", "manufacturers", "history")
        return self.own_or_all(rows, Role.DEALER)


@with_steps(firms.manufacturers)
class ManufacturerViewSet(Records):
    """Whether a manufacturer is blacklisted, and its history."""

    queryset = Manufacturer.objects.none()
    serializer_class = serializers.ManufacturerStandingSerializer

    def get_queryset(self) -> QuerySet[Manufacturer]:
        return self.own_or_all(Manufacturer.objects.prefetch_related("history"), Role.MANUFACTURER)


class FeeViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Fee]):
    """The fee table."""

    queryset = Fee.objects.none()
    serializer_class = serializers.FeeSerializer

    def get_queryset(self) -> QuerySet[Fee]:
        return offered_fees()


class EnlistedModelViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Enlistment]):
    """Public: the models that may be tagged today."""

    permission_classes = [permissions.AllowAny]
    serializer_class = serializers.EnlistedModelSerializer

    def get_queryset(self) -> QuerySet[Enlistment]:
        return published.enlisted_models()


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("office")]))
class ApprovedDealerViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Dealer]):
    """Public: the dealers who may fit one."""

    permission_classes = [permissions.AllowAny]
    serializer_class = serializers.ApprovedDealerSerializer

    def get_queryset(self) -> QuerySet[Dealer]:
        return published.approved_dealers(self.request.query_params.get("office", ""))
