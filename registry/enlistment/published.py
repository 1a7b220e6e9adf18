"""What anyone may know: the models in force, and the dealers who may fit one."""

from django.db.models import Prefetch, QuerySet

from registry.models import Dealer, Manufacturer
from registry.models.enlistment import Enlistment


def enlisted_models() -> QuerySet[Enlistment]:
    in_force = Enlistment.objects.in_force().select_related("model__manufacturer")
    return in_force.order_by("model__manufacturer__name", "model__name")


def approved_dealers(office_code: str = "") -> QuerySet[Dealer]:
    makers = Manufacturer.objects.filter(pk__in=enlisted_models().values("model__manufacturer"))
    dealers = Dealer.objects.filter(standing=Dealer.Standing.APPROVED, manufacturers__in=makers)
    if office_code:
        # PostgreSQL refuses a NUL, and no code has anything but letters and digits.
        dealers = dealers.filter(offices__code="".join(filter(str.isalnum, office_code)).upper())
    prefetched = dealers.prefetch_related("offices", Prefetch("manufacturers", makers))
    return prefetched.distinct().order_by("name", "pk")
