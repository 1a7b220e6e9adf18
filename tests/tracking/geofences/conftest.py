from tests.tracking.places.conftest import admin

__all__ = ["admin"]
