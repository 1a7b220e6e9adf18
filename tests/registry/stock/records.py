from registry.models import Role
from registry.models.stock import StockUpload


def routes_for(bus, users):
    upload = StockUpload.objects.create(
        kind=StockUpload.Kind.DEVICES,
        state=StockUpload.State.LOADED,
        manufacturer=bus.device.model.manufacturer,
        file_name="devices.csv",
        created_by=users[Role.MANUFACTURER],
    )
    return [
        *(
            f"{root}/stock/uploads/{upload.pk}/{action}"
            for root in ("", "/api/v1")
            for action in ("", "confirm/", "discard/", "allot/")
        ),
        f"/stock/devices/{bus.imei}/sim/",
        f"/api/v1/stock/devices/{bus.imei}/",
        f"/api/v1/stock/devices/{bus.imei}/check-sim/",
    ]
