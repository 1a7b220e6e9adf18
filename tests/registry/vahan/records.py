def routes_for(bus, users):
    """The fitness check names its vehicle in the query, and extracts live in Django admin."""
    return [f"{page}?q={bus.vehicle.number}" for page in ("/fitness/", "/api/v1/fitness/")]
