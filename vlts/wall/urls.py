from django.urls import path

from vlts.wall import views

urlpatterns = [
    path("wall/", views.page, name="wall"),
    path("wall/panel/", views.panel, name="wall-panel"),
    path("api/v1/wall/", views.figures_by_api),
]
