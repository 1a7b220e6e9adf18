"""The websocket routes."""

from typing import Any

from channels.auth import AuthMiddlewareStack
from channels.routing import URLRouter
from channels.security.websocket import WebsocketDenier
from django.urls import path, re_path

from alerts.control_room.consumer import ControlRoomConsumer
from alerts.rules.consumer import PopUpConsumer
from tracking.live.consumer import MapConsumer
from vlts.security.origins import OwnPagesOnly

consumers: dict[str, Any] = {
    "ws/control-room/": ControlRoomConsumer,
    "ws/map/": MapConsumer,
    "ws/pop-ups/": PopUpConsumer,
}
routes: list[Any] = [path(route, consumer.as_asgi()) for route, consumer in consumers.items()]
nowhere: Any = WebsocketDenier.as_asgi()
routes.append(re_path("", nowhere))
sockets = OwnPagesOnly(AuthMiddlewareStack(URLRouter(routes)))
