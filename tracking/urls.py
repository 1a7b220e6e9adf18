from django.urls import include, path

from tracking.views import activation
from tracking.views.basemap import basemap
from tracking.views.vehicles import vehicle_list

urlpatterns = [
    path("vehicles/", vehicle_list, name="vehicles"),
    path("map/base/", basemap, name="basemap"),
    path("tagging/<int:tagging_id>/trial/", activation.trial_progress, name="tagging-trial"),
    path("tagging/<int:tagging_id>/activate/", activation.send_activation, name="tagging-activate"),
    path("api/v1/taggings/<int:tagging_id>/activate/", activation.activate_by_api),
    path("", include("tracking.devices.urls")),
    path("", include("tracking.commands.urls")),
    path("", include("tracking.lab.urls")),
    path("", include("tracking.live.urls")),
    path("", include("tracking.places.urls")),
    path("", include("tracking.geofences.urls")),
]
