from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.enlistment import views
from registry.enlistment.api import views as api

router = SimpleRouter()
router.register("enlistment/applications", api.EnlistmentViewSet, "api-enlistment")
router.register("enlistment/certificates", api.CertificateViewSet, "api-model-certificate")
router.register("enlistment/charges", api.ChargeViewSet, "api-enlistment-charge")
router.register("enlistment/fees", api.FeeViewSet, "api-enlistment-fee")
router.register("enlistment/dealers", api.DealerViewSet, "api-dealer-standing")
router.register("enlistment/manufacturers", api.ManufacturerViewSet, "api-manufacturer-standing")
router.register("enlisted/models", api.EnlistedModelViewSet, "api-enlisted-model")
router.register("enlisted/dealers", api.ApprovedDealerViewSet, "api-enlisted-dealer")

pages = [
    path("", views.overview, name="enlistment"),
    path("apply/", views.apply, name="enlistment-apply"),
    path("certificates/new/", views.upload_certificate, name="enlistment-certify"),
    path(
        "certificates/<int:certificate_id>/", views.certificate_file, name="enlistment-certificate"
    ),
    path("documents/<int:document_id>/", views.document_file, name="enlistment-document"),
    path("<int:enlistment_id>/", views.application, name="enlistment-application"),
    path("<int:enlistment_id>/report/", views.report_file, name="enlistment-report"),
    path("<int:enlistment_id>/<slug:name>/", views.take_step, name="enlistment-step"),
]

urlpatterns = [
    path("enlisted/", views.enlisted, name="enlisted"),
    path("enlistment/", include(pages)),
    path("api/v1/", include(router.urls)),
]
