from django.core.files.base import ContentFile

from registry.models import Role
from registry.models.tagging import Tagging
from tests.registry.tagging.fitter import picture

PAGES = (
    "trial activate arm submit abandon approve return plate certificate steps/owner photos/device"
)
API = "vehicle details code consent installation photos activate arm submit abandon approve"
API += " send_back plate certificate"


def routes_for(bus, users):
    tagging = Tagging.objects.create(
        state=Tagging.State.APPROVED,
        device=bus.device,
        dealer=bus.fitment.dealer,
        started_by=users[Role.DEALER],
        number=bus.vehicle.number,
        office=bus.vehicle.office,
        vehicle=bus.vehicle,
        owner=bus.vehicle.owner,
        fitment=bus.fitment,
        certificate_code=f"code{bus.imei}",
    )
    tagging.photos.create(subject="device", file=ContentFile(picture(), "a.jpg"))
    changes = "untag_code untag original sim activation transfer_code transfer"
    afterwards = [f"/api/v1/vehicles/{bus.vehicle}/{change}/" for change in changes.split()]
    afterwards += [f"/vehicles/{bus.vehicle}/", f"/vehicles/{bus.vehicle}/untag/"]
    page, api = f"/tagging/{tagging.pk}/", f"/api/v1/taggings/{tagging.pk}/"
    return [
        *afterwards,
        page,
        api,
        *(f"{page}{end}/" for end in PAGES.split()),
        *(f"{api}{end}/" for end in API.split()),
    ]
