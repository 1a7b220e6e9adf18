"""Debian's nginx on loopback, set up from the shipped deploy/nginx.conf."""

import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.waiting import eventually, program_or_skip

SHIPPED = Path(__file__).parents[2] / "deploy" / "nginx.conf"


@contextmanager
def nginx(folder, *, http, https, upstream):
    site = SHIPPED.read_text()
    for shipped, ours in {
        "listen 80": f"listen 127.0.0.1:{http}",
        "listen 443": f"listen 127.0.0.1:{https}",
        "127.0.0.1:8000": f"127.0.0.1:{upstream}",
        "/etc/vlts": folder,
        "/var/log/nginx": folder,
    }.items():
        site = site.replace(shipped, str(ours))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spools = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    conf = folder / "nginx.conf"
    conf.write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        f"http {{ {spools}\n{site}}}"
    )
    program = program_or_skip("nginx", path="/usr/sbin")
    with subprocess.Popen([program, "-e", "stderr", "-c", conf]) as process:
        try:
            eventually(lambda: _listens(https))
            yield
        finally:
            process.terminate()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
