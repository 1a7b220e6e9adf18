from django.urls import path

from vlts.fitness.api import FitnessView
from vlts.fitness.views import fitness_page

urlpatterns = [
    path("fitness/", fitness_page, name="fitness"),
    path("api/v1/fitness/", FitnessView.as_view(), name="fitness-api"),
]
