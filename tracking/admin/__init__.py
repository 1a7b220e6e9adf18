from tracking.admin import commands, ingest, places

__all__ = ["commands", "ingest", "places"]
