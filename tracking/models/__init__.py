from tracking.models import (
    firmware,
    health,
    lab,
    points_of_interest,
    replay,
    retention,
    shares,
    tap,
)
from tracking.models.commands import Command
from tracking.models.geofences import Geofence
from tracking.models.ingest import JournalCheckpoint, RejectedFrame, Transport
from tracking.models.places import District, Town
from tracking.models.positions import BatchCursor, LatestPosition, Position, PositionBatch
from tracking.models.profiles import DeviceProfile
from tracking.models.status import DeviceFlag, DeviceStatus
from tracking.models.summaries import DaySummary

__all__ = [
    "BatchCursor",
    "Command",
    "DaySummary",
    "DeviceFlag",
    "DeviceProfile",
    "DeviceStatus",
    "District",
    "Geofence",
    "JournalCheckpoint",
    "LatestPosition",
    "Position",
    "PositionBatch",
    "RejectedFrame",
    "Town",
    "Transport",
    "firmware",
    "health",
    "lab",
    "points_of_interest",
    "replay",
    "retention",
    "shares",
    "tap",
]
