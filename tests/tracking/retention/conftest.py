import pytest


@pytest.fixture(autouse=True)
def archive(settings, tmp_path):
    folder = tmp_path / "archive"
    store = {**settings.STORAGES["archive"], "OPTIONS": {"location": folder}}
    settings.STORAGES = {**settings.STORAGES, "archive": store}
    return folder
