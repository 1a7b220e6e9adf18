from django.urls import path

from tracking.live import api, views

urlpatterns = [
    path("map/", views.map_page, name="map"),
    path("map/vehicles/<str:number>/", views.vehicle_card, name="map-card"),
    path("api/v1/map/", api.viewport),
    path("api/v1/map/search/", api.vehicle_search),
    path("api/v1/map/owners/", api.owner_search),
]
