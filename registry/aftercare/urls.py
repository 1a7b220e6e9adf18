from django.urls import path

from registry.aftercare import api, views

urlpatterns = [
    path("vehicles/<str:number>/", views.vehicle_page, name="vehicle"),
    path("vehicles/<str:number>/<slug:name>/", views.change_page, name="vehicle-change"),
    *api.routes,
]
