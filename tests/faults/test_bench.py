"""A small run of the bench, which checks its counting and none of its speeds."""

import json
import subprocess

import pytest

from tests.support.site import VLTS, users_environment
from vlts.bench.up import MEASURES


@pytest.mark.timeout(600)
def test_every_measure_runs_and_nothing_is_lost():
    sizes = ["--vehicles=3000", "--geofences=20", "--rate=500", "--sockets=100", "--seconds=10"]
    run = subprocess.run(
        [*VLTS, "bench", *sizes], env=users_environment(), capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    figures = {k: v for line in run.stdout.splitlines() for k, v in json.loads(line).items()}
    assert figures.keys() >= MEASURES.keys()
    flows = [figures["steady"], figures["reconnection"], *figures["vltdata"].values()]
    assert [flow["lost"] for flow in flows] == [0] * 4
    assert figures["steady"]["reports_sent"] > 4000
    assert figures["open_cases"]["open_cases"] >= 1000
    assert figures["open_cases"]["panic_to_websocket"]["unheard"] == 0
