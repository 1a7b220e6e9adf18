import resource
from contextlib import suppress


def allow_many_sockets() -> None:
    """The usual soft limit of 1,024 open files is far below what the system allows."""
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
