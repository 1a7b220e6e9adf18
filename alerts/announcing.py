"""Hints for control room screens."""

from alerts.models import Emergency
from tracking.live.hints import hint_after_commit

CONTROL_ROOM_GROUP = "control-room"


def announce_case(case: Emergency) -> None:
    hint = {"type": "changed", "office": case.vehicle.office_id, "case": case.pk}
    # So that a screen sounds at once, however long its queue takes to load.
    hint["alarms"] = case.alarming and not case.test_of_id
    hint_after_commit(CONTROL_ROOM_GROUP, hint)


def announce_lists(office_id: int | None) -> None:
    """Something beside the cases changed. With no office, it is for supervisors."""
    hint_after_commit(CONTROL_ROOM_GROUP, {"type": "changed", "office": office_id, "case": None})
