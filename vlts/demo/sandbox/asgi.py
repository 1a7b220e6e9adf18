"""Serves the sandbox, and runs the simulated fleet in the same event loop."""

import asyncio
import socket
from typing import Any

from django.core.asgi import get_asgi_application

from tracking.ingest.limits import allow_many_sockets
from vlts import config

pages = get_asgi_application()


async def application(scope: dict[str, Any], receive: Any, send: Any) -> None:
    if scope["type"] != "lifespan":
        await pages(scope, receive, send)
        return
    from vlts.demo.sandbox.mailbox import mailbox
    from vlts.demo.sandbox.world import world

    allow_many_sockets()
    await receive()
    smtp = await mailbox.serve(socket.socket(fileno=int(config.text("VLTS_DEMO_SMTP_SOCKET"))))
    living = asyncio.create_task(world().run())
    await send({"type": "lifespan.startup.complete"})
    await receive()
    living.cancel()
    smtp.close()
    await send({"type": "lifespan.shutdown.complete"})
