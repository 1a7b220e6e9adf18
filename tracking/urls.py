from django.urls import include, path

from tracking.views.basemap import basemap
from tracking.views.vehicles import vehicle_list

urlpatterns = [
    path("vehicles/", vehicle_list, name="vehicles"),
    path("map/base/", basemap, name="basemap"),
    path("", include("tracking.devices.urls")),
    path("", include("tracking.commands.urls")),
    path("", include("tracking.lab.urls")),
]
