from django.urls import reverse
from django.utils.translation import gettext as _

from registry.helpdesk.actions import uses_helpdesk, works_the_desk
from registry.helpdesk.search import find
from registry.models import User
from registry.waiting import Waiting


def waiting_for(user: User) -> list[Waiting]:
    if not uses_helpdesk(user):
        return []
    lists = {"open": _("open complaints"), "overdue": _("complaints past their 48 hours")}
    if works_the_desk(user):
        lists["unrouted"] = "complaints for the desk to route or answer"
    counts = {show: find(user, show).count() for show in lists}
    return [
        Waiting(
            count,
            lists[show],
            reverse("complaints", query={"show": show}),
            is_overdue=show == "overdue" and count > 0,
        )
        for show, count in counts.items()
    ]
