from django.urls import path

from vlts.operations import api, views

# /livez, /readyz and /metrics are answered in `checks`.
urlpatterns = [
    path("status/", views.status, name="status"),
    path("status/alarm/", views.alarm, name="site-alarm"),
    path("status/availability/", views.availability, name="availability"),
    path("status/availability.csv", views.availability_file, name="availability-file"),
    path("api/v1/status/", api.StatusView.as_view()),
    path("api/v1/availability/", api.AvailabilityView.as_view()),
]
