from django.urls import path

from tracking.places.layer import places_layer

urlpatterns = [path("map/places/", places_layer)]
