"""The parts of a site that can run on machines of their own."""

import argparse
from collections.abc import Collection

from vlts import config
from vlts.runtime.supervisor import StartError

ROLES = ("web", "ingest", "worker", "beat")
MUST_BE_SHARED = {
    "DATABASE_URL": "the PostgreSQL that every machine uses",
    "REDIS_URL": "the Valkey that every machine uses",
    "VLTS_SECRET_KEY": "the same on every machine, or logins and links work on only one",
}
# Each is otherwise taken from a port of this machine, which only that role opens.
ADDRESSES_OF_ROLE = {
    "web": ("VLTS_PUBLIC_URL",),
    "ingest": ("VLTS_DEVICE_TCP_ADDRESS", "VLTS_DEVICE_HTTP_URL", "VLTS_INGEST_ADDRESSES"),
}


def roles_in(value: str) -> list[str]:
    named = value.split(",")
    if strangers := [name for name in named if name not in ROLES]:
        raise argparse.ArgumentTypeError(f"{strangers[0]!r} is not one of {', '.join(ROLES)}")
    return named


def require_shared_settings() -> None:
    unset = [f"  {name}: {what}" for name, what in MUST_BE_SHARED.items() if not config.text(name)]
    if unset:
        raise StartError("\n".join(["--only runs a part of a site, so it needs these:", *unset]))


def unknown_addresses(roles: Collection[str]) -> list[str]:
    elsewhere = [names for role, names in ADDRESSES_OF_ROLE.items() if role not in roles]
    return [name for names in elsewhere for name in names if not config.text(name)]
