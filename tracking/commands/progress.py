"""How far dispatches have got."""

from collections.abc import Iterable

from django.db.models import Count

from tracking.models import Command
from tracking.models.commands import Dispatch


def count_states(dispatches: Iterable[Dispatch]) -> dict[int, dict[str, int]]:
    """For each dispatch's id, the number of its commands in every state. It costs one query."""
    counts = {dispatch.pk: dict.fromkeys(Command.State.values, 0) for dispatch in dispatches}
    rows = Command.objects.filter(dispatch__in=counts).values_list("dispatch_id", "state")
    for dispatch_id, state, count in rows.annotate(count=Count("*")).order_by():
        counts[dispatch_id][state] = count
    return counts
