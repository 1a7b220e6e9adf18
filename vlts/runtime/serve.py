"""Serves an ASGI application on a socket that the supervisor passed down."""

import socket
import sys

import uvicorn

LARGEST_SOCKET_MESSAGE_BYTES = 4096


def main(application: str, descriptor: str) -> None:
    config = uvicorn.Config(
        application,
        lifespan="auto",
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=3,
        ws_max_size=LARGEST_SOCKET_MESSAGE_BYTES,
    )
    uvicorn.Server(config).run(sockets=[socket.socket(fileno=int(descriptor))])


if __name__ == "__main__":
    main(*sys.argv[1:])
