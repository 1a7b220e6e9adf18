from django.urls import path

from tracking.geofences.layer import geofences_layer

urlpatterns = [path("map/geofences/", geofences_layer)]
