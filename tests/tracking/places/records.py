from tracking.models.points_of_interest import PointOfInterest


def routes_for(bus, users):
    place = PointOfInterest.objects.create(name="Test Post", kind="police", lat=25.5, lon=91.8)
    page = f"/geofences/places/{place.pk}/"
    # Anyone who tracks may read a place, so the query has its answer searched, not refused.
    return [page, f"{page}delete/", f"/api/v1/places/{place.pk}/?format=json"]
