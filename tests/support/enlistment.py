"""Short cuts to an enlisted model and an approved dealer."""

from datetime import timedelta

from django.utils import timezone

from registry.models import Dealer
from registry.models.enlistment import Enlistment
from registry.models.enlistment.applications import GRANTED, Stage
from tests.support import cast


def enlist(model, **fields):
    """Enlisted today for a year. `fields` override that, also for a model already enlisted."""
    today = timezone.localdate()
    next_year = today + timedelta(days=364)
    usual = {
        "stage": Stage.ENLISTED,
        "part_number": "TEST-1",
        "factory_address": "A made-up factory",
        "contact": "Test Contact",
        "enlisted_on": today,
        "valid_until": next_year,
        "type_approval_until": next_year,
        "cop_until": next_year,
        "review_due_on": today + timedelta(days=90),
    }
    granted = Enlistment.objects.filter(stage__in=GRANTED)
    return granted.update_or_create(model=model, defaults=usual | fields)[0]


def approve(dealer, *offices, manufacturer=None):
    """Each office is an Office or its code."""
    dealer.standing, dealer.inspected_on = Dealer.Standing.APPROVED, timezone.localdate()
    dealer.save()
    dealer.offices.add(*(cast.office(one) if isinstance(one, str) else one for one in offices))
    if manufacturer:
        dealer.manufacturers.add(manufacturer)
    return dealer
