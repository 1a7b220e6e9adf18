from django.urls import reverse
from django.utils.translation import gettext as _

from ersslink.models import Message
from registry.models import Role, User
from registry.models.vahan import VahanExtract
from registry.waiting import Waiting


def waiting_for(user: User) -> list[Waiting]:
    if user.role != Role.ADMIN:
        return []
    latest = VahanExtract.objects.order_by("pk").last()
    is_refused = bool(latest and latest.state == VahanExtract.State.REFUSED)
    pending = Message.objects.filter(link="vahan", state=Message.State.PENDING)
    return [
        Waiting(
            int(is_refused),
            _("VAHAN extract to mend and upload again"),
            reverse("admin:registry_vahanextract_changelist"),
        ),
        Waiting(
            pending.exclude(last_error="").count(),
            _("messages that VAHAN has not accepted"),
            f"{reverse('admin:ersslink_message_changelist')}?link=vahan&state__exact=pending",
        ),
    ]
