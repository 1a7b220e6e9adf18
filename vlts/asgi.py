"""The web process: pages, API and websockets."""

import os

from django.core.asgi import get_asgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "vlts.settings")
os.environ.setdefault("VLTS_POOL_CONNECTIONS", "yes")


def build_application() -> object:
    pages = get_asgi_application()
    # Models can be imported only once Django is set up.
    from channels.routing import ProtocolTypeRouter

    from alerts.control_room.reloads import ReloadsInTurn
    from registry.accounts.body_limit import BodyLimit
    from vlts.operations.lifespan import lifespan
    from vlts.sockets import sockets

    return ProtocolTypeRouter(
        {"http": BodyLimit(ReloadsInTurn(pages)), "websocket": sockets, "lifespan": lifespan}
    )


application = build_application()
