from django.urls import include, path, re_path

from tracking.devices import views

one_device = [
    path("", views.device_page, name="device"),
    path("status/", views.status_part, name="device-status"),
    path("frames/", views.frames_part, name="device-frames"),
    path("health-check/", views.check_health, name="device-health-check"),
    path("flags/<int:flag_id>/clear/", views.clear_flag, name="device-clear-flag"),
]
urlpatterns = [
    path("devices/", views.device_list, name="devices"),
    re_path(r"^devices/(?P<imei>[0-9]{15})/", include(one_device)),
]
