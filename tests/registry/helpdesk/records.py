from django.core.files.base import ContentFile

from registry.helpdesk import actions
from registry.models import Role


def routes_for(bus, users):
    complaint = actions.lodge(
        users[Role.OWNER],
        title="Test complaint",
        text="A made-up fault.",
        vehicle=bus.vehicle.number,
        attachment=ContentFile(b"%PDF-1.4", name="test.pdf"),
    )
    file = complaint.entries.get().attachments.get()
    steps = ["", "resolve/", "reopen/", "route/"]
    return [
        *(f"/complaints/{complaint.pk}/{step}" for step in [*steps, "reply/"]),
        *(f"/api/v1/complaints/{complaint.pk}/{step}" for step in [*steps, "replies/"]),
        f"/complaints/files/{file.pk}/",
        f"/api/v1/complaints/files/{file.pk}/",
    ]
