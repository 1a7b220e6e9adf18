import runpy

import pytest

from vlts.config import SettingError
from vlts.settings import retention


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("VLTS_POSITION_DAYS", "89", "90 or more"),
        ("VLTS_ALERT_DAYS", "365", "731 or more"),
        ("VLTS_ARCHIVE_DAYS", "730", "731 or more"),
        ("VLTS_POSITION_DAYS", "999999999", "at most"),
        ("VLTS_ARCHIVE_OPTIONS", "[1]", "a JSON object"),
    ],
)
def test_a_setting_that_would_break_the_standard_is_refused(monkeypatch, name, value, reason):
    monkeypatch.setenv("VLTS_ARCHIVE_BACKEND", "django.core.files.storage.InMemoryStorage")
    monkeypatch.setenv(name, value)
    with pytest.raises(SettingError, match=f"{name}.*{reason}"):
        runpy.run_path(retention.__file__)


def test_positions_may_be_kept_for_just_the_standards_ninety_days(monkeypatch):
    monkeypatch.setenv("VLTS_POSITION_DAYS", "90")
    assert runpy.run_path(retention.__file__)["POSITION_DAYS"] == 90
