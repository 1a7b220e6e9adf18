from django.urls import path

from tracking.lab import views

urlpatterns = [
    path("lab/", views.lab, name="lab"),
    path("lab/runs/<int:run_id>/", views.report, name="lab-report"),
    path("lab/runs/<int:run_id>/findings/", views.findings_part, name="lab-findings"),
    path("lab/runs/<int:run_id>/<slug:action>/", views.act, name="lab-act"),
]
