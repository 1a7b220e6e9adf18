from dataclasses import dataclass


@dataclass(frozen=True)
class Waiting:
    """One line of a home page: something that waits for this user."""

    count: int
    # Follows the count: "taggings to approve".
    label: str
    url: str
    is_overdue: bool = False
