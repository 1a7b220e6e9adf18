from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from registry.identifiers import plate_or_none

Search = Callable[[HttpRequest, QuerySet[Any], str], tuple[QuerySet[Any], bool]]


class FindsPlates:
    """Lets a list's search take a registration number as people type it."""

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        search: Search = super().get_search_results  # type: ignore[misc]
        if plate := plate_or_none(search_term):
            found = search(request, queryset, plate)
            if found[0].exists():
                return found
        return search(request, queryset, search_term)
