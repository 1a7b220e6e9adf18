def routes_for(bus, users):
    """These take no argument in the path, but must keep a named vehicle from outsiders too."""
    paths = ["/replay/", "/api/v1/history/journey/", "/api/v1/history/export/gpx/"]
    names = [f"vehicle={bus.vehicle.number}", f"device={bus.imei}"]
    return [f"{path}?{name}" for path in paths for name in names]
