from django.urls import include, path
from rest_framework.routers import SimpleRouter

from tracking.places import api, views
from tracking.places.layer import places_layer

router = SimpleRouter()
router.register("places", api.PlaceViewSet, "api-place")

pages = [
    path("", views.place_list, name="places"),
    path("new/", views.edit_place, name="new-place"),
    path("import/", views.import_page, name="import-places"),
    path("<int:place_id>/", views.edit_place, name="edit-place"),
    path("<int:place_id>/delete/", views.delete_place, name="delete-place"),
]
urlpatterns = [
    path("geofences/places/", include(pages)),
    path("map/places/", places_layer),
    path("api/v1/", include(router.urls)),
]
