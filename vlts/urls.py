from importlib import import_module

from django.apps import apps
from django.conf import settings
from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from django.views.i18n import JavaScriptCatalog
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import SimpleRouter

from alerts.api.alerts import AlertViewSet
from alerts.api.emergencies import EmergencyViewSet
from tracking.api.vehicles import VehicleViewSet
from vlts.home import home
from vlts.schema import OnceOnly

for app in ("vlts", "registry", "tracking", "alerts", "ersslink", "auditlog"):
    import_module(f"{app}.admin")
admin.site.site_header = admin.site.site_title = f"VLTS {settings.STATE_NAME}"
apps.get_app_config("axes").verbose_name = "Sign-ins"
admin.site.index_title = "Administration"

handler400 = "vlts.security.refusals.bad_request"
handler500 = "vlts.security.refusals.server_error"

api = SimpleRouter()
api.register("vehicles", VehicleViewSet, basename="vehicle")
api.register("emergencies", EmergencyViewSet, basename="emergency")
api.register("alerts", AlertViewSet, basename="alert")

urlpatterns = [
    path("", home, name="home"),
    path("favicon.ico", RedirectView.as_view(url=f"{settings.STATIC_URL}icon.svg")),
    path("i18n/", include("django.conf.urls.i18n")),
    path("i18n/scripts.js", JavaScriptCatalog.as_view(), name="script-texts"),
    path("admin/", admin.site.urls),
    path("api/v1/schema/", SpectacularAPIView.as_view(generator_class=OnceOnly), name="schema"),
    path("api/v1/", include(api.urls)),
    path("", include("registry.urls")),
    path("", include("vlts.fitness.urls")),
    path("", include("vlts.replay.urls")),
    path("", include("vlts.owners.urls")),
    path("", include("vlts.wall.urls")),
    path("", include("vlts.reports.urls")),
    path("", include("vlts.dossier.urls")),
    path("", include("vlts.sharing.urls")),
    path("", include("vlts.operations.urls")),
    path("", include("tracking.urls")),
    path("", include("alerts.urls")),
    path("", include("ersslink.urls")),
]
