from django.urls import include, path
from rest_framework.routers import SimpleRouter

from registry.helpdesk import api, views

router = SimpleRouter()
router.register("complaints", api.ComplaintViewSet, "api-complaint")

pages = [
    path("", views.complaint_list, name="complaints"),
    path("new/", views.new_complaint, name="new-complaint"),
    path("call/", views.log_call, name="log-call"),
    path("files/<int:attachment_id>/", views.attachment, name="complaint-file"),
    path("<int:complaint_id>/", views.complaint_page, name="complaint"),
    path("<int:complaint_id>/<slug:step>/", views.take_step, name="complaint-step"),
]
urlpatterns = [
    path("complaints/", include(pages)),
    path(
        "api/v1/complaints/files/<int:attachment_id>/",
        api.AttachmentView.as_view(),
        name="api-complaint-file",
    ),
    path("api/v1/", include(router.urls)),
]
