from django.urls import reverse
from django.utils.translation import gettext as _

from registry.models import Role, User
from registry.models.stock import StockUpload
from registry.stock.access import sees_stock
from registry.stock.search import stock_of
from registry.waiting import Waiting


def waiting_for(user: User) -> list[Waiting]:
    if not sees_stock(user):
        return []
    lists = {
        "expiring": _("SIMs expired or expiring within 30 days"),
        "blocked": _("SIMs that the provider has stopped, or whose KYC it refused"),
    }
    if user.role == Role.MANUFACTURER:
        lists["unallotted"] = _("devices to allot")
    elif user.role == Role.DEALER:
        lists["allotted"] = _("devices in stock")
    ready = StockUpload.objects.visible_to(user).filter(state=StockUpload.State.READY)
    return [
        Waiting(ready.count(), _("uploads to confirm"), reverse("stock-uploads")),
        *(
            Waiting(stock_of(user, show).count(), label, f"{reverse('stock')}?show={show}")
            for show, label in lists.items()
        ),
    ]
