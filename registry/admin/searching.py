from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from registry.identifiers import plate_or_none

Search = Callable[[HttpRequest, QuerySet[Any], str], tuple[QuerySet[Any], bool]]


class LongList:
    """For a table with a row for each vehicle of the state."""

    list_per_page = 50
    show_full_result_count = False


class FindsPlates(LongList):
    """Lets a list's search take a registration number as people type it."""

    plate_field = "vehicle__number"

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        search: Search = super().get_search_results  # type: ignore[misc]
        if plate := plate_or_none(search_term):
            # A whole number is found by its index, where a part of one reads every row.
            found = queryset.filter(**{self.plate_field: plate})
            if found.exists():
                return found, False
        return search(request, queryset, search_term)
