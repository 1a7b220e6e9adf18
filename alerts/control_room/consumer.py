from typing import Any

from alerts.announcing import CONTROL_ROOM_GROUP
from registry.models import User
from tracking.live.screens import ScreenConsumer


class ControlRoomConsumer(ScreenConsumer):
    """Passes on the hints of the user's jurisdiction. It asks the database nothing to do so."""

    group = CONTROL_ROOM_GROUP

    def allows(self, user: User) -> bool:
        return user.works_cases

    async def changed(self, hint: dict[str, Any]) -> None:
        office_id = hint["office"]
        if self.user.covers(office_id) if office_id else self.user.is_supervisor:
            await self.send_json(hint)

    provisional = changed
