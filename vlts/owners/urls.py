from django.urls import include, path
from rest_framework.routers import SimpleRouter

from vlts.owners import api, installing
from vlts.owners.views import crew, public, shares, vehicles

router = SimpleRouter()
router.register("crew", api.CrewViewSet, "api-crew")
router.register("shares", api.ShareViewSet, "api-share")

one_vehicle = [
    path("", vehicles.vehicle_page, name="app-vehicle"),
    path("now/", vehicles.vehicle_part, name="app-vehicle-now"),
    path("crew/", crew.crew_page, name="app-crew"),
    path("crew/<int:member_id>/", crew.member_page, name="app-member"),
    path("links/", shares.links_page, name="app-links"),
]
urlpatterns = [
    path("app/", vehicles.vehicle_list, name="app"),
    path("app/list/", vehicles.list_part, name="app-list"),
    path("app/vehicles/<str:number>/", include(one_vehicle)),
    path("app/links/<int:share_id>/revoke/", shares.revoke, name="app-revoke"),
    path("app/manifest.webmanifest", installing.manifest, name="app-manifest"),
    path("app/offline/", installing.offline),
    path("worker.js", installing.worker),
    path("shared/<slug:secret>/", public.shared_page, name="shared"),
    path("shared/<slug:secret>/now/", public.shared_part, name="shared-now"),
    path("api/v1/shared/<slug:secret>/", public.discreet(api.shared_position)),
    path("api/v1/", include(router.urls)),
]
