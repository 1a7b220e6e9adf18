from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from registry.models import Role, User
from registry.waiting import Waiting
from tracking.models.retention import Restoration, RetentionJob

FAILURES_IN_A_ROW = 3


def waiting_for(user: User) -> list[Waiting]:
    if user.role != Role.ADMIN:
        return []
    failing = RetentionJob.objects.filter(failures__gte=FAILURES_IN_A_ROW)
    partial = Restoration.objects.filter(held_until__gt=timezone.now()).exclude(problems="")
    return [
        Waiting(
            failing.count(),
            _("retention jobs that keep failing"),
            reverse("admin:tracking_retentionjob_changelist"),
            is_overdue=True,
        ),
        Waiting(
            partial.count(),
            _("restores that met a missing or damaged file"),
            reverse("admin:tracking_restoration_changelist"),
        ),
    ]
