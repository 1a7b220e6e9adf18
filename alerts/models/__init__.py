from alerts.common_layer import models as common_layer
from alerts.models import limits, notifications, rules
from alerts.models.alerts import Alert, StrayPanic
from alerts.models.control_room import Console, Policy
from alerts.models.emergencies import Emergency, StopReason
from alerts.models.record import CaseFrame, Step

__all__ = [
    "Alert",
    "CaseFrame",
    "Console",
    "Emergency",
    "Policy",
    "Step",
    "StopReason",
    "StrayPanic",
    "common_layer",
    "limits",
    "notifications",
    "rules",
]
