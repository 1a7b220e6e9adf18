"""Serves an ASGI application on a socket that the supervisor passed down."""

import gc
import socket
import sys

import uvicorn

from vlts.runtime.pool import keep_pool_sound

LARGEST_SOCKET_MESSAGE_BYTES = 4096
# A hint to the screens needs the interpreter once for each, while pages are being made.
THREAD_SWITCH_S = 0.001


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
    sys.setswitchinterval(THREAD_SWITCH_S)
    # A full collection would otherwise walk all that is loaded, and a hint would wait for it.
    gc.freeze()
    uvicorn.Server(config).run(sockets=[socket.socket(fileno=int(descriptor))])


if __name__ == "__main__":
    main(*sys.argv[1:])
