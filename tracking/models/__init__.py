from tracking.models import firmware, health, lab, tap
from tracking.models.commands import Command
from tracking.models.ingest import JournalCheckpoint, RejectedFrame, Transport
from tracking.models.places import District, Town
from tracking.models.positions import LatestPosition, Position
from tracking.models.profiles import DeviceProfile
from tracking.models.status import DeviceFlag, DeviceStatus

__all__ = [
    "Command",
    "DeviceFlag",
    "DeviceProfile",
    "DeviceStatus",
    "District",
    "JournalCheckpoint",
    "LatestPosition",
    "Position",
    "RejectedFrame",
    "Town",
    "Transport",
    "firmware",
    "health",
    "lab",
    "tap",
]
