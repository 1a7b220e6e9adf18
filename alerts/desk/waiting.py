from django.urls import reverse
from django.utils.translation import gettext as _

from alerts.desk.search import count_up_to
from alerts.models import Alert
from registry.models import User
from registry.waiting import Waiting

MOST_COUNTED = 1000


def waiting_for(user: User) -> list[Waiting]:
    if not user.is_official:
        return []
    waiting, url = Alert.objects.visible_to(user).waiting(), f"{reverse('alerts')}?state=waiting"
    critical, every = (count_up_to(some, MOST_COUNTED) for some in (waiting.critical(), waiting))
    return [
        Waiting(
            critical,
            _("or more critical alerts to acknowledge")
            if critical == MOST_COUNTED
            else _("critical alerts to acknowledge"),
            f"{url}&kind=critical",
            is_overdue=critical > 0,
        ),
        Waiting(
            every,
            _("or more alerts to acknowledge")
            if every == MOST_COUNTED
            else _("alerts to acknowledge"),
            url,
        ),
    ]
