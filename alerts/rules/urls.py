from django.urls import include, path
from rest_framework.routers import SimpleRouter

from alerts.rules.api import NotificationViewSet, PopUpViewSet

api = SimpleRouter()
api.register("pop-ups", PopUpViewSet, basename="pop-up")
api.register("notifications", NotificationViewSet, basename="notification")

urlpatterns = [path("api/v1/", include(api.urls))]
