from tracking.models.commands import Command
from tracking.models.ingest import JournalCheckpoint, RejectedFrame, Transport
from tracking.models.places import District, Town
from tracking.models.positions import LatestPosition, Position
from tracking.models.status import DeviceStatus

__all__ = [
    "Command",
    "DeviceStatus",
    "District",
    "JournalCheckpoint",
    "LatestPosition",
    "Position",
    "RejectedFrame",
    "Town",
    "Transport",
]
