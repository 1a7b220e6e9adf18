from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.tagging.api import TaggingViewSet
from registry.tagging.views import records, wizard

api = SimpleRouter()
api.register("taggings", TaggingViewSet, basename="api-tagging")

one_tagging = [
    path("", records.summary, name="tagging"),
    path("steps/<slug:name>/", wizard.step, name="tagging-step"),
    path("arm/", wizard.arm_test, name="tagging-arm"),
    path("submit/", wizard.submit, name="tagging-submit"),
    path("abandon/", wizard.abandon, name="tagging-abandon"),
    path("approve/", records.approve, name="tagging-approve"),
    path("return/", records.send_back, name="tagging-return"),
    path("plate/", records.record_plate, name="tagging-plate"),
    path("photos/<slug:subject>/", records.photo, name="tagging-photo"),
    path("certificate/", records.certificate, name="certificate"),
]

urlpatterns = [
    path("tagging/", wizard.tagging_list, name="taggings"),
    path("tagging/<int:tagging_id>/", include(one_tagging)),
    path("approvals/", records.approvals, name="approvals"),
    path("certificates/<slug:code>/", records.certificate_check, name="certificate-check"),
    path("api/v1/", include(api.urls)),
]
