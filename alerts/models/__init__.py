from alerts.common_layer import models as common_layer
from alerts.models import limits, notifications, rules
from alerts.models.alerts import Alert, StrayPanic
from alerts.models.control_room import Console, Policy
from alerts.models.emergencies import Emergency, StopReason
from alerts.models.record import CaseFrame, Step
from alerts.models.visitors import Referral

__all__ = [
    "Alert",
    "CaseFrame",
    "Console",
    "Emergency",
    "Policy",
    "Referral",
    "Step",
    "StopReason",
    "StrayPanic",
    "common_layer",
    "limits",
    "notifications",
    "rules",
]
