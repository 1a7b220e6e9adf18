from django.urls import reverse
from django.utils.translation import gettext as _

from registry.models import Role, User
from registry.models.tagging import Tagging
from registry.tagging.editing import FITTERS
from registry.waiting import Waiting


def waiting_for(user: User) -> list[Waiting]:
    def count(state: Tagging.State) -> int:
        return Tagging.objects.visible_to(user).filter(state=state).count()

    if user.role == Role.RTO:
        return [
            Waiting(count(Tagging.State.SUBMITTED), _("taggings to approve"), reverse("approvals"))
        ]
    if user.role in FITTERS:
        url, standbys = reverse("taggings"), Tagging.objects.visible_to(user).standing_by()
        return [
            Waiting(count(Tagging.State.RETURNED), _("taggings returned by the RTO"), url),
            Waiting(standbys.count(), _("standby devices still fitted"), url),
            Waiting(count(Tagging.State.DRAFT), _("taggings to finish"), url),
        ]
    return []
