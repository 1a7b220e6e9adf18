from collections.abc import Sequence

from alerts.models import Alert


def on_alerts(*, started: Sequence[Alert], changed: Sequence[Alert]) -> None:
    """Runs in the transaction that saved them. `changed` ones went on, or ended."""
