from django.urls import include, path

PARTS = ("accounts", "enlistment", "stock", "tagging", "aftercare", "vahan", "helpdesk")

urlpatterns = [path("", include(f"registry.{part}.urls")) for part in PARTS]
