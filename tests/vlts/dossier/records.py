from tests.support import frames
from tests.support.feed import Feed


def routes_for(bus, users):
    if not bus.vehicle.emergencies.exists():
        Feed()(frames.panic(bus.imei))
    searches = [f"{start}/cases/?vehicle={bus.vehicle.number}" for start in ("", "/api/v1")]
    return [f"/cases/{bus.case.pk}/", f"/api/v1/cases/{bus.case.pk}/dossiers/", *searches]
