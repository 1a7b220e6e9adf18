"""A browser sends its cookies with a websocket from any page, so the page's origin is checked."""

from typing import Any
from urllib.parse import urlsplit

from channels.middleware import BaseMiddleware
from channels.security.websocket import WebsocketDenier
from django.conf import settings


class OwnPagesOnly(BaseMiddleware):
    """Channels' own validator would also let in every other port of the site's host."""

    async def __call__(self, scope: Any, receive: Any, send: Any) -> Any:
        headers = {name: value.decode("latin-1") for name, value in scope["headers"]}
        origin, host = headers.get(b"origin", ""), headers.get(b"host", "")
        public = urlsplit(settings.PUBLIC_URL)
        ours = (
            f"{public.scheme}://{public.netloc}",
            f"{public.scheme}://{host}",
            f"https://{host}",
        )
        application: Any = self.inner if origin in ours else WebsocketDenier.as_asgi()
        return await application(scope, receive, send)
