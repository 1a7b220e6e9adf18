"""The made-up buses of a site under test."""

import json

from alerts.models import Policy
from registry.models import Role, Vehicle
from vlts.demo.seed import Cast, Plan

PLANS = [Plan(serial, "ML05", Vehicle.Category.BUS) for serial in range(1, 801)]


def seed():
    """Runs inside the site. Every case goes to ERSS by itself, so forwards flow as panics do."""
    cast = Cast()
    cast.fit(PLANS)
    Vehicle.objects.update(speed_limit_kmh=70)
    Policy.objects.update_or_create(pk=Policy.current().pk, defaults={"mode": Policy.Mode.DIRECT})
    print(json.dumps({"operator": cast.login(Role.OPERATOR, {})}))
