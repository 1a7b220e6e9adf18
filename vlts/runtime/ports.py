"""Listening sockets. The supervisor holds them, so a restarted child keeps its port."""

import errno
import os
import socket

from vlts.runtime.supervisor import StartError

BACKLOG = 4096


def listen(host: str, port: int, option: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise StartError(
                f"port {port} is already in use. Stop the program that holds it, or choose "
                f"another with {option} (0 picks a free one)."
            ) from None
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown address"
        raise StartError(f"cannot listen on {host} port {port}: {cause}.") from None


def address_of(listener: socket.socket) -> str:
    """Where a client on this machine reaches the socket."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
