from django.urls import path, re_path
from django.views.generic import TemplateView

from registry.api.conventions import ID_PATTERN
from vlts.sharing.api import feeds, figures, hand_overs

HAND_OVER = rf"^api/v1/sharing/hand-overs/(?P<id>{ID_PATTERN})/"

urlpatterns = [
    path("api/docs/", TemplateView.as_view(template_name="sharing/api.html"), name="api-docs"),
    path("api/v1/gtfs-rt/vehicle-positions/", figures.TransitView.as_view()),
    path("api/v1/sharing/statistics/", figures.StatisticsView.as_view()),
    path("api/v1/sharing/positions/", feeds.PositionFeedView.as_view()),
    path("api/v1/sharing/alerts/", feeds.AlertFeedView.as_view()),
    path("api/v1/sharing/hand-overs/", hand_overs.NewHandOverView.as_view()),
    re_path(rf"{HAND_OVER}$", hand_overs.HandOverStatusView.as_view()),
    re_path(rf"{HAND_OVER}positions/$", hand_overs.HandOverPositionView.as_view()),
]
