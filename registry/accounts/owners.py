"""An owner's login has no password: the owner's mobile is the key."""

from itertools import count

from django.db import transaction
from django.db.models import QuerySet

from ersslink.sms.outgoing import text_person
from ersslink.sms.wording import compose
from registry.models import Owner, Role, User, Vehicle


@transaction.atomic
def give_login(owner: Owner, vehicle: Vehicle) -> User:
    """A login that an admin has disabled stays disabled, and is sent nothing."""
    # Two vehicles approved at once must make one login.
    Owner.objects.select_for_update(no_key=True).get(pk=owner.pk)
    logins = User.objects.filter(role=Role.OWNER, owner=owner)
    user = logins.order_by("-is_active", "pk").first() or User.objects.create_user(
        _free_username(owner), role=Role.OWNER, owner=owner, first_name=owner.name
    )
    if user.is_active:
        text = compose("owner_login", vehicle=vehicle.number)
        text_person(owner.mobile, "owner_login", text, subject=f"owner:{owner.pk}")
    return user


def logins_for(mobile: str) -> QuerySet[User]:
    """Several, where one person answers for more than one owner, such as a firm and a school."""
    logins = User.objects.filter(role=Role.OWNER, is_active=True, owner__mobile=mobile)
    return logins.select_related("owner").order_by("pk")


def _free_username(owner: Owner) -> str:
    names = (f"owner-{owner.pk}{'-' * extra}" for extra in count())
    return next(name for name in names if not User.objects.filter(username=name).exists())
