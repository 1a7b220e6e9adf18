from django.urls import include, path

PARTS = ("accounts", "enlistment", "stock", "tagging", "vahan", "helpdesk")

urlpatterns = [path("", include(f"registry.{part}.urls")) for part in PARTS]
