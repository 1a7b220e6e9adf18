from django.urls import include, path

from alerts.api.erss import erss_callback
from alerts.control_room import views

urlpatterns = [
    path("control-room/", views.page, name="control-room"),
    path("control-room/lists/", views.lists, name="control-room-lists"),
    path("control-room/cases/<int:case_id>/", views.case_panel, name="case-panel"),
    path("control-room/vehicles/<str:number>/", views.vehicle_popup, name="vehicle-popup"),
    path("control-room/strays/<int:stray_id>/seen/", views.stray_seen, name="stray-seen"),
    path("erss/callback/", erss_callback, name="erss-callback"),
    path("", include("alerts.desk.urls")),
    path("", include("alerts.rules.urls")),
]
