from django.http import FileResponse
from django.shortcuts import get_object_or_404

from registry.models import User
from registry.models.helpdesk import ComplaintAttachment, ComplaintEntry
from registry.uploads import serve_upload


def serve_attachment(user: User, attachment_id: int) -> FileResponse:
    """To those who may read its entry."""
    entries = ComplaintEntry.objects.readable_by(user)
    found = get_object_or_404(ComplaintAttachment, pk=attachment_id, entry__in=entries)
    return serve_upload(found.file, found.name)
