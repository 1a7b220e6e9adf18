"""Rids the web process's pool of connections that died with the database.

The pool would find them one at a time, with a pause after each, while an operator's request waits.
"""

import threading
import time

from django.db import connection

CHECK_EVERY_S = 2


def keep_pool_sound() -> None:
    if pool := getattr(connection, "pool", None):

        def check_for_ever() -> None:
            while True:
                time.sleep(CHECK_EVERY_S)
                if not pool.closed:
                    pool.check()

        threading.Thread(target=check_for_ever, name="pool check", daemon=True).start()
