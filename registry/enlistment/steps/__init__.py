"""An enlistment's steps. Importing each module is what adds its steps to the workflow."""

from registry.enlistment.steps import applying, deciding, overseeing
from registry.enlistment.steps.common import workflow

__all__ = ["applying", "deciding", "overseeing", "workflow"]
