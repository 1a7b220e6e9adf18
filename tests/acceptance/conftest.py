"""Whole sites, gone through as their users would. Too slow for `make test`."""

import pytest

from tests.end_to_end.conftest import browser, new_page, sandbox, sign_in
from tests.support.site import RunningDemo

__all__ = ["browser", "new_page", "sandbox", "sign_in"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    with RunningDemo(folder, "demo", "--vehicles=30", "--spare=10") as running:
        yield running
