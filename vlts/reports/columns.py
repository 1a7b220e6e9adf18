"""A report's columns, and how each kind of value reads."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from registry.days import IST
from registry.models import Role, Vehicle
from registry.models.accounts import OFFICIAL_ROLES, PARTY_ROLES

Row = dict[str, Any]

OFFICIALS = OFFICIAL_ROLES
TRACKERS = (*OFFICIALS, Role.OWNER)
OFFICIALS_AND_TRADE = (*OFFICIALS, Role.DEALER, Role.MANUFACTURER)
EVERYONE = (*OFFICIALS, *PARTY_ROLES)


class Kind(Enum):
    TEXT = auto()
    COUNT = auto()
    NUMBER = auto()
    DAY = auto()
    TIME = auto()


@dataclass(frozen=True)
class Column:
    key: str
    label: StrOrPromise
    kind: Kind = Kind.TEXT
    # For a listing: the fields that it reads, if not the key, and what to make of them.
    source: str | tuple[str, ...] = ()
    make: Callable[..., Any] | None = None
    places: int = 1
    # The API gives the code, and pages and files its wording.
    wording: Mapping[Any, StrOrPromise] = field(default_factory=dict)
    roles: Collection[str] = EVERYONE

    @property
    def fields(self) -> tuple[str, ...]:
        return (self.source,) if isinstance(self.source, str) else self.source or (self.key,)

    @property
    def heading(self) -> str:
        in_ist = _("%(label)s (IST)") % {"label": self.label}
        return in_ist if self.kind is Kind.TIME else str(self.label)

    @property
    def is_figure(self) -> bool:
        return self.kind in (Kind.COUNT, Kind.NUMBER)

    def value_in(self, row: Row) -> Any:
        value = row[self.key]
        if self.kind is Kind.NUMBER and value is not None:
            return round(float(value), self.places)
        return value

    def text_in(self, row: Row) -> str:
        value = self.value_in(row)
        if value is None:
            return ""
        match self.kind:
            case Kind.NUMBER:
                return f"{value:.{self.places}f}"
            case Kind.TIME:
                return f"{value.astimezone(IST):%Y-%m-%d %H:%M:%S}"
        return str(self.wording.get(value, value))


def share(part: float | None, whole: float | None) -> float | None:
    """As a percentage. A share of nothing is unknown, not zero."""
    return 100 * (part or 0) / whole if whole else None


def per(unit: float) -> Callable[[float | None], float]:
    return lambda amount: (amount or 0) / unit


def vehicle_columns(path: str = "vehicle__") -> list[Column]:
    categories = dict(Vehicle.Category.choices)
    return [
        Column("vehicle", _("Vehicle"), source=f"{path}number"),
        Column("category", _("Category"), source=f"{path}category", wording=categories),
        Column("office", _("Office"), source=f"{path}office__code"),
    ]


def owner_columns(path: str = "vehicle__") -> list[Column]:
    return [
        Column("owner", _("Owner"), source=f"{path}owner__name", roles=TRACKERS),
        Column("mobile", _("Mobile"), source=f"{path}owner__mobile", roles=OFFICIALS),
    ]
