from django.urls import include, path
from rest_framework.routers import SimpleRouter

from tracking.geofences import api, views
from tracking.geofences.layer import geofences_layer

router = SimpleRouter()
router.register("geofences", api.GeofenceViewSet, "api-geofence")

pages = [
    path("", views.geofence_list, name="geofences"),
    path("new/", views.edit_geofence, name="new-geofence"),
    path("import/", views.import_page, name="import-geofences"),
    path("<int:fence_id>/", views.geofence_page, name="geofence"),
    path("<int:fence_id>/edit/", views.edit_geofence, name="edit-geofence"),
    path("<int:fence_id>/switch/", views.switch_geofence, name="switch-geofence"),
    path("<int:fence_id>/delete/", views.delete_geofence, name="delete-geofence"),
]
urlpatterns = [
    path("geofences/", include(pages)),
    path("map/geofences/", geofences_layer),
    path("api/v1/", include(router.urls)),
]
