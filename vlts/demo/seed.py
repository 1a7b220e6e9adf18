"""The demo's made-up firms, logins and vehicles. Running it again adds only what is missing."""

import pkgutil
import random
import secrets
from dataclasses import dataclass
from datetime import timedelta
from importlib import import_module
from typing import Any

from auditlog.context import disable_auditlog
from django.db import transaction
from django.utils import timezone
from stdnum import luhn

from registry.models import (
    ApiToken,
    CrewMember,
    Dealer,
    Device,
    DeviceModel,
    Esim,
    Fitment,
    Manufacturer,
    Office,
    Owner,
    Permit,
    Role,
    User,
    Vehicle,
)
from tracking.models import DeviceProfile
from vlts.demo import seeds
from vlts.demo.meghalaya import OFFICES, ROADS
from vlts.demo.trackers import FIRMWARE_WORDING

Category, Protocol = Vehicle.Category, DeviceModel.Protocol

FITTED_FOR = timedelta(days=90)
VLTDATA_SPARES = 20
FIRST_MAKER_CODE = "DEMO1"
# Serial numbers, from which every made-up identifier follows.
TCP_SPARES_FROM, VLTDATA_SPARES_FROM = 6001, 9001
LOOKS = {
    Category.BUS: ("Demo Coach 42", "Blue", 42),
    Category.TAXI: ("Demo Cab", "Black and yellow", 4),
    Category.SCHOOL_BUS: ("Demo Minibus", "Yellow", 26),
}
CATEGORY_MIX = [Category.TAXI, Category.BUS, Category.TAXI, Category.BUS, Category.SCHOOL_BUS]


class ForeignDataError(Exception):
    pass


@dataclass(frozen=True)
class Plan:
    serial: int
    office: str
    category: str
    protocol: str = Protocol.COMMA
    has_crew: bool = True
    road: int | None = None

    @property
    def number(self) -> str:
        return f"{self.office}{'SP' if self.road is None else 'DM'}{self.serial:04}"

    @property
    def imei(self) -> str:
        body = f"99140000{self.serial:06}"
        return f"{body}{luhn.calc_check_digit(body)}"

    @property
    def sim(self) -> str:
        return f"5750000{self.serial:06}"

    @property
    def identity(self) -> dict[str, str]:
        protocol = "tcp" if self.protocol == Protocol.COMMA else "vltdata"
        return {"imei": self.imei, "sim": self.sim, "protocol": protocol}


def simulated_plan(serial: int) -> Plan:
    weights = [road.weight for road in ROADS]
    [road] = random.Random(serial).choices(range(len(ROADS)), weights)
    category = CATEGORY_MIX[serial % len(CATEGORY_MIX)]
    protocol = Protocol.FIXED_WIDTH if serial % 7 == 0 else Protocol.COMMA
    return Plan(serial, ROADS[road].office, category, protocol, serial % 3 != 2, road)


def _spares(first: int, count: int, protocol: str) -> list[Plan]:
    return [Plan(first + index, "ML05", Category.BUS, protocol) for index in range(count)]


@transaction.atomic
def seed_demo(vehicles: int, spares: int, earlier_logins: dict[str, Any]) -> dict[str, Any]:
    """Returns the logins, the spares and the simulator's fleet."""
    if User.objects.exists() and not Manufacturer.objects.filter(code=FIRST_MAKER_CODE).exists():
        raise ForeignDataError("This database holds a real site, so the demo will not fill it.")
    fleet = [simulated_plan(serial) for serial in range(1, vehicles + 1)]
    spare = _spares(TCP_SPARES_FROM, spares, Protocol.COMMA)
    spare += _spares(VLTDATA_SPARES_FROM, VLTDATA_SPARES, Protocol.FIXED_WIDTH)
    with disable_auditlog():
        cast = Cast()
        known = set(Device.objects.values_list("imei", flat=True))
        cast.fit([plan for plan in fleet + spare if plan.imei not in known])
        logins = {role.value: cast.login(role, earlier_logins.get(role, {})) for role in Role}
        for subject in pkgutil.iter_modules(seeds.__path__):
            import_module(f"{seeds.__name__}.{subject.name}").seed()
    return {
        "users": logins,
        "spare": [{"vehicle": plan.number, **plan.identity} for plan in spare],
        "fleet": [
            {"number": plan.number, "road": plan.road, **plan.identity}
            | {"category": plan.category, "has_crew": plan.has_crew}
            for plan in fleet
        ],
    }


class Cast:
    """The firms and offices. The demo's own logins act for the first maker, dealer and owner."""

    def __init__(self) -> None:
        self.offices = {
            code: Office.objects.get_or_create(
                code=code, defaults={"name": name, "district": area}
            )[0]
            for code, (name, area) in OFFICES.items()
        }
        self.makers = [
            Manufacturer.objects.get_or_create(
                code=f"DEMO{n}", defaults={"name": f"Demo Trackers {n}"}
            )[0]
            for n in (1, 2)
        ]
        self.dealers = [Dealer.objects.get_or_create(name=f"Demo Dealer {n}")[0] for n in (1, 2)]
        self.models = {}
        for side, (maker, dealer) in enumerate(zip(self.makers, self.dealers, strict=True)):
            dealer.manufacturers.add(maker)
            dealer.offices.add(*self.offices.values())
            for protocol, name in ((Protocol.COMMA, "T"), (Protocol.FIXED_WIDTH, "V")):
                self.models[side, protocol.value] = maker.device_models.get_or_create(
                    name=f"Demo {name}{side + 1}00", defaults={"protocol": protocol}
                )[0]
        for model in self.models.values():
            DeviceProfile.objects.get_or_create(
                model=model, defaults={"firmware_wording": FIRMWARE_WORDING}
            )

    def owner(self, number: int) -> Owner:
        details = {"mobile": f"90001{number:05}", "address": "A made-up address, Meghalaya"}
        return Owner.objects.get_or_create(name=f"Demo Owner {number}", defaults=details)[0]

    def fit(self, plans: list[Plan]) -> None:
        today, fitted_at = timezone.localdate(), timezone.now() - FITTED_FOR
        owners = {number: self.owner(number) for number in {_owner_number(p) for p in plans}}
        rows: dict[Any, list[Any]] = {
            model: [] for model in (Vehicle, Device, Esim, Fitment, Permit, CrewMember)
        }
        for plan in plans:
            side, (make, colour, seats) = plan.serial % 2, LOOKS[Category(plan.category)]
            vehicle = Vehicle(
                number=plan.number,
                category=plan.category,
                office=self.offices[plan.office],
                owner=owners[_owner_number(plan)],
                chassis_number=f"DEMOCHASSIS{plan.serial:06}",
                make=make,
                colour=colour,
                seats=seats,
            )
            dealer, model = self.dealers[side], self.models[side, plan.protocol]
            device = Device(
                imei=plan.imei, serial=f"DEMO-{plan.serial}", model=model, dealer=dealer
            )
            next_year = today + timedelta(days=365)
            made = [
                vehicle,
                device,
                Esim(
                    device=device,
                    iccid=f"8991000000000{plan.serial:06}",
                    sim1=plan.sim,
                    operator1="Demo Mobile",
                    valid_until=next_year,
                ),
                Fitment(
                    device=device,
                    vehicle=vehicle,
                    dealer=dealer,
                    fitted_at=fitted_at,
                    buttons=2 if plan.category == Category.TAXI else 6,
                    activated_at=fitted_at,
                    approved_at=fitted_at,
                ),
                Permit(
                    vehicle=vehicle,
                    number=f"DEMO/{plan.serial}",
                    kind="Stage carriage" if plan.category == Category.BUS else "Contract carriage",
                    valid_from=today - timedelta(days=365),
                    valid_until=next_year,
                ),
                *_crew(plan, vehicle),
            ]
            for row in made:
                rows[type(row)].append(row)
        for model_class, instances in rows.items():
            model_class.objects.bulk_create(instances)

    def login(self, role: Role, earlier: dict[str, str]) -> dict[str, str]:
        """Keeps an earlier password and token, so that a restart signs nobody out."""
        user = User.objects.filter(username=role.value).first()
        if user and user.api_tokens.filter(digest=ApiToken.digest_of(earlier.get("token", ""))):
            return earlier
        user = user or User(username=role.value, first_name="Demo", last_name=str(role.label))
        user.role, user.mobile = role, f"90009{Role.values.index(role):05}"
        user.statewide = role in (Role.OPERATOR, Role.SUPERVISOR)
        user.manufacturer = self.makers[0] if role == Role.MANUFACTURER else None
        user.dealer = self.dealers[0] if role == Role.DEALER else None
        user.owner = self.owner(1) if role == Role.OWNER else None
        password = f"demo-{secrets.token_hex(4)}"
        user.set_password(password)
        user.save()
        if role == Role.RTO:
            user.offices.add(self.offices["ML05"])
        token = ApiToken(user=user, name="Demo").issue()
        return {"username": user.username, "password": password, "token": token}


def _owner_number(plan: Plan) -> int:
    return (plan.serial - 1) // 4 + 1


def _crew(plan: Plan, vehicle: Vehicle) -> list[CrewMember]:
    duties = CrewMember.Duty.values[: 1 if plan.category == Category.TAXI else 2]
    return [
        CrewMember(
            vehicle=vehicle,
            duty=duty,
            name=f"Demo {duty.title()} {plan.serial}",
            mobile=f"9000{2 + index}{plan.serial:05}",
        )
        for index, duty in enumerate(duties if plan.has_crew else ())
    ]
