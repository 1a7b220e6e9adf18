from django.urls import path

from tracking.views.basemap import basemap
from tracking.views.vehicles import vehicle_list

urlpatterns = [
    path("vehicles/", vehicle_list, name="vehicles"),
    path("map/base/", basemap, name="basemap"),
]
