import os
import shutil
import time

import pytest


def eventually(look, limit_s=30):
    """Returns the first true thing that `look` finds. The limit only ends a hang."""
    deadline = time.monotonic() + limit_s
    while not (found := look()):
        assert time.monotonic() < deadline, "It never came about"
        time.sleep(0.05)
    return found


def program_or_skip(*names, path=None):
    """In CI a missing program is a failure, so that nothing is skipped unseen."""
    for name in names:
        if found := shutil.which(name, path=path):
            return found
    message = f"{names[0]} is not installed, and this test needs it"
    return pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
