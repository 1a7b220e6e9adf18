from dataclasses import dataclass

from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Waiting:
    """One line of a home page: something that waits for this user."""

    count: int
    # Follows the count: "taggings to approve".
    label: StrOrPromise
    url: str
    is_overdue: bool = False
