"""The made-up vehicles that the sandbox's VAHAN knows, by rule and masked as ULIP masks them."""

import re
from datetime import timedelta

from django.utils import timezone

Record = dict[str, str]

# Class, seats and kind of permit.
BUS = ("Bus", "42", "Stage Carriage Permit")
BY_LAST_DIGIT = {
    "2": ("Motor Cab", "5", "Contract Carriage Permit"),
    "3": ("Educational Institution Bus", "32", "Educational Institution Permit"),
}
NO_PERMIT, LAPSED_PERMIT, BLACKLISTED = "9901", "9902", "9903"


def by_number(number: str) -> Record | None:
    if not (match := re.fullmatch(r"ML([0-9]{2})NW([0-9]{4})", number)):
        return None
    office, serial = match.groups()
    record = _vehicle(number, f"DEMOREG{office}0000{serial}", office)
    if serial == BLACKLISTED:
        record["rc_blacklist_status"] = "Blacklisted (made up)"
    if serial == NO_PERMIT:
        return record
    ends = timezone.localdate() + timedelta(days=-30 if serial == LAPSED_PERMIT else 1460)
    starts = ends - timedelta(days=1825)
    return record | {
        "rc_permit_no": f"DEMO/{number}",
        "rc_permit_type": BY_LAST_DIGIT.get(serial[-1], BUS)[2],
        "rc_permit_issue_dt": f"{starts:%d-%b-%Y}",
        "rc_permit_valid_from": f"{starts:%d-%m-%Y}",
        "rc_permit_valid_upto": f"{ends:%d-%b-%Y}",
    }


def by_chassis(chassis: str) -> Record | None:
    if registered := re.fullmatch(r"DEMOREG([0-9]{2})0000([0-9]{4})", chassis):
        return by_number(f"ML{registered[1]}NW{registered[2]}")
    return _vehicle("NEW", chassis, "05") if re.fullmatch(r"DEMONEW[0-9]{10}", chassis) else None


def _vehicle(number: str, chassis: str, office: str) -> Record:
    vehicle_class, seats, _ = BY_LAST_DIGIT.get(chassis[-1], BUS)
    next_year = timezone.localdate() + timedelta(days=365)
    return {
        "rc_regn_no": number,
        "rc_owner_name": "D**O O***R",
        "rc_present_address": "793001",
        "rc_chasi_no": f"{chassis[:-5]}*****",
        "rc_eng_no": "DEMOENG*****",
        "rc_vh_class_desc": vehicle_class,
        "rc_maker_desc": "DEMO MOTORS",
        "rc_maker_model": f"MODEL {seats}",
        "rc_color": "YELLOW",
        "rc_seat_cap": seats,
        "rc_manu_month_yr": "1/2017",
        "rc_fit_upto": f"{next_year:%d-%b-%Y}",
        "rc_tax_upto": f"{next_year:%d-%m-%Y}",
        "rc_insurance_upto": "",
        "rc_status": "ACTIVE",
        "rc_blacklist_status": "",
        "state_cd": "ML",
        "rto_cd": str(int(office)),
    }
