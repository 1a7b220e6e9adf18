from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from ersslink.transport import printable
from tracking.models.points_of_interest import PointOfInterest

LONGEST_SEARCH = 100


def asked_for(query: Mapping[str, Any], key: str) -> str:
    return printable(query.get(key, ""), LONGEST_SEARCH).strip()


def places_matching(query: Mapping[str, Any]) -> QuerySet[PointOfInterest]:
    """By `q`, any part of the name, and `kind`."""
    found = PointOfInterest.objects.filter(name__icontains=asked_for(query, "q"))
    kind = asked_for(query, "kind")
    return found.filter(kind=kind) if kind else found
