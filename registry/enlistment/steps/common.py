from registry.enlistment.notices import announce
from registry.enlistment.workflow import Workflow
from registry.models import User
from registry.models.enlistment import Enlistment
from registry.models.enlistment.applications import Stage

workflow: Workflow[Enlistment] = Workflow(
    lambda enlistment: Stage(enlistment.stage), lambda enlistment: enlistment.model.manufacturer
)


def move(enlistment: Enlistment, user: User, stage: Stage, what: str, remarks: str = "") -> None:
    enlistment.stage = stage
    enlistment.save()
    announce(enlistment, user, what, remarks)
