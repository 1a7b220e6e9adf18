from django.urls import reverse
from django.utils.translation import gettext as _

from registry.accounts import totp
from registry.models import User
from registry.waiting import Waiting

FEW_CODES = 3


def waiting_for(user: User) -> list[Waiting]:
    if not totp.is_required(user) or not totp.app_of(user):
        return []
    left = totp.recovery_codes_left(user)
    used = totp.RECOVERY_CODES - left if left < FEW_CODES else 0
    return [Waiting(used, _("used recovery codes to replace"), reverse("recovery-codes"))]
