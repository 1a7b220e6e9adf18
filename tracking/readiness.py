import os
from pathlib import Path


def announce_ready() -> None:
    """Tells the supervisor, if there is one, that this process has started its work."""
    if ready_file := os.environ.get("VLTS_READY_FILE"):
        Path(ready_file).touch()
