from django.db.models import QuerySet

from registry.models.enlistment import Fee

# In rupees before GST, as Kerala charges them. Staff edit the table from then on.
REGISTRATION = {
    "Registration, 1 test iteration in 1 month": 30_000,
    "Registration, 3 test iterations in 3 months": 50_000,
}
EXTRAS = {
    "One more test iteration": 20_000,
    "One more month of the test platform": 10_000,
    "One more device in that month": 10_000,
    "Verifying conformity of production": 10_000,
    "Verifying conformity of production after re-certification": 25_000,
}


def fill_if_empty() -> None:
    if not Fee.objects.exists():
        rows = [
            Fee(name=name, amount=amount, is_registration=name in REGISTRATION)
            for name, amount in (REGISTRATION | EXTRAS).items()
        ]
        Fee.objects.bulk_create(rows, ignore_conflicts=True)


def offered_fees() -> QuerySet[Fee]:
    fill_if_empty()
    return Fee.objects.filter(is_offered=True)
