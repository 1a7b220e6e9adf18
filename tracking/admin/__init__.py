from tracking.admin import commands, health, ingest, places, profiles

__all__ = ["commands", "health", "ingest", "places", "profiles"]
