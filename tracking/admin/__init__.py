from tracking.admin import commands, geofences, health, ingest, places, profiles, replay, retention

__all__ = ["commands", "geofences", "health", "ingest", "places", "profiles", "replay", "retention"]
