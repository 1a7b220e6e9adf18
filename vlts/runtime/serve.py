"""Serves an ASGI application on a socket that the supervisor passed down."""

import socket
import sys

import uvicorn

from vlts.runtime.pool import keep_pool_sound

LARGEST_SOCKET_MESSAGE_BYTES = 4096


def main(application: str, descriptor: str) -> None:
    config = uvicorn.Config(
        application,
        lifespan="auto",
        access_log=False,
        # Its lines then go through the site's own logging.
        log_config=None,
        server_header=False,
        timeout_graceful_shutdown=3,
        ws_max_size=LARGEST_SOCKET_MESSAGE_BYTES,
    )
    config.load()
    keep_pool_sound()
    uvicorn.Server(config).run(sockets=[socket.socket(fileno=int(descriptor))])


if __name__ == "__main__":
    main(*sys.argv[1:])
