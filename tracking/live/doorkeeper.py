"""Says whose each open socket still is, for all that ask together, in four queries."""

import asyncio
from collections.abc import Collection
from typing import NamedTuple
from weakref import WeakKeyDictionary

from channels.db import database_sync_to_async
from django.contrib.sessions.models import Session
from django.utils import timezone

from registry.accounts import totp
from registry.models import User


class Pass(NamedTuple):
    session_key: str
    user_id: int
    # The authenticator app that the session passed.
    app_id: str | None


Answers = dict[Pass, User]
# The passes that are waiting to be checked, and the check that will take them.
_next: WeakKeyDictionary[asyncio.AbstractEventLoop, tuple[set[Pass], asyncio.Task[Answers]]]
_next = WeakKeyDictionary()


async def holder_of(shown: Pass) -> User | None:
    """None once its user has signed out, been disabled, or had the second step reset."""
    loop = asyncio.get_running_loop()
    if loop not in _next:
        _next[loop] = (set(), loop.create_task(_check_next()))
    passes, check = _next[loop]
    passes.add(shown)
    return (await asyncio.shield(check)).get(shown)


async def _check_next() -> Answers:
    await asyncio.sleep(0.01)
    passes, _ = _next.pop(asyncio.get_running_loop())
    return await _check(passes)


@database_sync_to_async
def _check(passes: Collection[Pass]) -> Answers:
    sessions = Session.objects.filter(pk__in=[each.session_key for each in passes])
    live = set(sessions.filter(expire_date__gt=timezone.now()).values_list("pk", flat=True))
    users = User.objects.filter(is_active=True).in_bulk({each.user_id for each in passes})
    # Read now, for the checks that must work without the database.
    assigned = list(
        User.offices.through.objects.filter(user__in=users).values_list("user", "office")
    )
    for user in users.values():
        user.office_ids = frozenset(office for user_id, office in assigned if user_id == user.pk)
    apps = totp.app_ids_of([user for user in users.values() if totp.is_required(user)])
    holders = {each: users[each.user_id] for each in passes if each.user_id in users}
    return {
        each: user
        for each, user in holders.items()
        if each.session_key in live
        and (not totp.is_required(user) or each.app_id == apps.get(user.pk, ""))
    }
