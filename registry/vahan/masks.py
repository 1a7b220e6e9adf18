"""VAHAN hides parts of personal values. Such a value may be shown, but never kept as the truth."""

import re

# What is left of an address.
PIN_ONLY = re.compile(r"[\s,*-]*([0-9]{6})[\s,]*")
# Some exports hide with X. A real chassis number may hold Xs, but it ends in digits.
HIDDEN_BY_X = {
    "owner_mobile": re.compile(r"[Xx]{2,}"),
    "chassis_number": re.compile(r"[Xx]{4,}$"),
    "engine_number": re.compile(r"[Xx]{4,}$"),
}
MASKABLE = ("chassis_number", "engine_number", "owner_name", "owner_address", "owner_mobile")


def as_masked(field: str, value: str) -> str:
    """The value with a star for each hidden character, or "" if nothing of it is hidden."""
    if field not in MASKABLE:
        return ""
    if pattern := HIDDEN_BY_X.get(field):
        value = pattern.sub(lambda run: "*" * len(run[0]), value)
    if field == "owner_address" and (pin := PIN_ONLY.fullmatch(value)):
        return pin[1]
    return value if "*" in value else ""


def matches_masked(full: str, masked: str) -> bool:
    """Whether `full` could be what `masked` hides, whatever its case, spaces and dashes."""
    if "*" in full:
        return False
    if pin := re.fullmatch(r"[0-9]{6}", masked):
        return pin[0] in full
    full, masked = (re.sub(r"[\s\-./]+", "", text.upper()) for text in (full, masked))
    if not full or len(full) != len(masked):
        return False
    return all(shown in ("*", real) for real, shown in zip(full, masked, strict=True))
