from registry.models import Role
from vlts.owners.shares import make_share


def routes_for(bus, users):
    share, _ = make_share(bus.vehicle.pk, user=users[Role.OWNER], label="Test link", hours=1)
    member = bus.vehicle.crew.get()
    pages = ["", "now/", "crew/", f"crew/{member.pk}/", "links/"]
    return [
        *(f"/app/vehicles/{bus.vehicle}/{page}" for page in pages),
        f"/app/links/{share.pk}/revoke/",
        f"/api/v1/crew/{member.pk}/",
        f"/api/v1/crew/?vehicle={bus.vehicle}",
        f"/api/v1/shares/{share.pk}/",
        f"/api/v1/shares/{share.pk}/revoke/",
        f"/api/v1/shares/?vehicle={bus.vehicle}",
    ]
