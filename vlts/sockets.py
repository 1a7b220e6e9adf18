"""The websocket routes."""

from typing import Any

from channels.auth import AuthMiddlewareStack
from channels.routing import URLRouter
from channels.security.websocket import AllowedHostsOriginValidator
from django.urls import path

from alerts.control_room.consumer import ControlRoomConsumer
from alerts.rules.consumer import PopUpConsumer
from tracking.live.consumer import MapConsumer

consumers: dict[str, Any] = {
    "ws/control-room/": ControlRoomConsumer,
    "ws/map/": MapConsumer,
    "ws/pop-ups/": PopUpConsumer,
}
routes: list[Any] = [path(route, consumer.as_asgi()) for route, consumer in consumers.items()]
sockets = AllowedHostsOriginValidator(AuthMiddlewareStack(URLRouter(routes)))
