from django.urls import path

from tracking.trips.exports import FORMATS
from vlts.replay.api import JourneyView, WhereaboutsView, export_view
from vlts.replay.views import replay_page

urlpatterns = [
    path("replay/", replay_page, name="replay"),
    path("api/v1/history/position/", WhereaboutsView.as_view()),
    path("api/v1/history/journey/", JourneyView.as_view()),
    *(
        path(f"api/v1/history/export/{kind}/", export_view(kind), name=f"history-export-{kind}")
        for kind in FORMATS
    ),
]
