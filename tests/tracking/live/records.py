def routes_for(bus, users):
    number = bus.vehicle.number
    return [
        f"/map/vehicles/{number}/",
        f"/api/v1/map/?follow={number}",
        f"/api/v1/map/search/?q={number}",
        f"/api/v1/map/search/?q={bus.imei}",
        f"/api/v1/map/owners/?q={bus.vehicle.owner.mobile}",
    ]
