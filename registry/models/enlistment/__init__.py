from registry.models.enlistment.applications import Enlistment
from registry.models.enlistment.fees import Charge, Fee
from registry.models.enlistment.history import EnlistmentReminder, Milestone
from registry.models.enlistment.papers import ApplicationDocument, ModelCertificate

__all__ = [
    "ApplicationDocument",
    "Charge",
    "Enlistment",
    "EnlistmentReminder",
    "Fee",
    "Milestone",
    "ModelCertificate",
]
