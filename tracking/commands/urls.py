from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter

from tracking.commands import api, downloads
from tracking.commands.views import device, dispatches, releases

router = SimpleRouter()
router.register("commands", api.CommandViewSet, basename="api-command")
router.register("dispatches", api.DispatchViewSet, basename="api-dispatch")
router.register("firmware", api.ReleaseViewSet, basename="api-firmware")

urlpatterns = [
    path("api/v1/", include(router.urls)),
    path("commands/", dispatches.dispatch_list, name="commands"),
    path("commands/new/", dispatches.new_dispatch, name="new-dispatch"),
    path("commands/<int:dispatch_id>/", dispatches.dispatch_page, name="dispatch"),
    path(
        "commands/<int:dispatch_id>/withdraw/",
        dispatches.withdraw_dispatch,
        name="withdraw-dispatch",
    ),
    path(
        "commands/single/<int:command_id>/withdraw/",
        device.withdraw_command,
        name="withdraw-command",
    ),
    re_path(
        r"^devices/(?P<imei>[0-9]{15})/commands/$", device.device_commands, name="device-commands"
    ),
    path("firmware/", releases.release_list, name="firmware"),
    re_path(
        r"^firmware/(?P<token>[0-9a-f]{32})\.bin$",
        downloads.file_for_devices,
        name="firmware-for-devices",
    ),
]
