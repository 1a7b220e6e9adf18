from django.urls import path

from alerts.desk import views

urlpatterns = [
    path("alerts/", views.alert_list, name="alerts"),
    path("alerts/<int:alert_id>/", views.alert_page, name="alert"),
]
