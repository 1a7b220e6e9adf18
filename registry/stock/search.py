"""The lists of stock that pages and the API show."""

import re

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from registry.models import Device, Esim, User
from registry.stock.access import is_fitted
from registry.stock.reminders import NOTICES

SHOWN = {
    "unallotted": _("With the manufacturer"),
    "allotted": _("With a dealer, not fitted"),
    "fitted": _("Fitted"),
    "expiring": _("SIM expired or expiring"),
    "blocked": _("SIM or KYC refused"),
}


def stock_of(user: User, show: str = "", search: str = "") -> QuerySet[Device]:
    devices = Device.objects.visible_to(user).annotate(is_fitted=is_fitted())
    if show:
        devices = devices.filter(_condition(show))
    if search:
        joined = re.sub(r"[\s-]", "", search) or search
        numbers = ("imei", "esim__iccid", "esim__sim1", "esim__sim2")
        matches = Q(serial__icontains=search) | Q(uin__iexact=search)
        for name in numbers:
            matches |= Q(**{f"{name}__icontains": joined})
        devices = devices.filter(matches)
    return devices.select_related("model__manufacturer", "dealer", "esim").order_by("-pk")


def _condition(show: str) -> Q:
    stopped = (Esim.Activation.SUSPENDED, Esim.Activation.TERMINATED)
    return {
        "unallotted": Q(is_fitted=False, dealer=None, in_lab_since=None),
        "allotted": Q(is_fitted=False, dealer__isnull=False),
        "fitted": Q(is_fitted=True),
        "expiring": Q(esim__valid_until__lte=timezone.localdate() + max(NOTICES)),
        "blocked": Q(esim__activation__in=stopped) | Q(esim__kyc=Esim.Kyc.REJECTED),
    }[show]
