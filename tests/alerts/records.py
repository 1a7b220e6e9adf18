from alerts.models import StrayPanic
from tests.support import frames
from tests.support.feed import Feed

ACTIONS = "claim release reassign calls notes forward handover recall stop close"


def routes_for(bus, users):
    Feed()(frames.panic(bus.imei), frames.kerala(bus.imei, "CRT", "22"), frames.panic("9" * 15))
    case, alert = f"/api/v1/emergencies/{bus.case.pk}/", bus.vehicle.alerts.latest("pk")
    return [
        case,
        *(f"{case}{action}/" for action in ACTIONS.split()),
        f"/api/v1/alerts/{alert.pk}/",
        *(f"/api/v1/alerts/{alert.pk}/{action}/" for action in ("acknowledge", "notes", "close")),
        f"/alerts/{alert.pk}/",
        f"/alerts/?vehicle={bus.vehicle.number}",
        f"/control-room/cases/{bus.case.pk}/",
        f"/control-room/vehicles/{bus.vehicle.number}/",
        f"/control-room/strays/{StrayPanic.objects.get().pk}/seen/",
    ]
