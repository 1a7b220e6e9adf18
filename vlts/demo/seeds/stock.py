"""Unfitted devices: some with their manufacturer, and some on the first dealer's shelf."""

from datetime import timedelta

from django.utils import timezone
from stdnum import luhn

from registry.models import Dealer, Device, DeviceModel, Esim

COUNT, ALLOTTED = 12, 6
# The start of an ICCID decides what the sandbox's provider says of it.
ODD_SIMS = {10: "899191", 11: "899192"}
EXPIRING = 12


def seed() -> None:
    dealer = Dealer.objects.get(name="Demo Dealer 1")
    models = [
        DeviceModel.objects.get(manufacturer__code="DEMO1", name=name)
        for name in ("Demo V100", "Demo T100")
    ]
    today = timezone.localdate()
    for serial in range(1, COUNT + 1):
        body = f"99140001{serial:06}"
        device, is_new = Device.objects.get_or_create(
            imei=f"{body}{luhn.calc_check_digit(body)}",
            defaults={
                "model": models[serial % 2],
                "serial": f"DEMO-STOCK-{serial}",
                "uin": f"DEMOUIN{serial:06}",
                "warranty_until": today + timedelta(days=730),
                "dealer": dealer if serial <= ALLOTTED else None,
            },
        )
        if is_new:
            Esim.objects.create(
                device=device,
                iccid=f"{ODD_SIMS.get(serial, '899100')}0000001{serial:06}",
                imsi=f"001010001{serial:06}",
                sim1=f"5750001{serial:06}",
                operator1="Demo Mobile",
                sim2=f"5760001{serial:06}",
                operator2="Demo Telecom",
                valid_until=today + timedelta(days=20 if serial == EXPIRING else 730),
            )
