import atexit
import os
import shutil
import tempfile

# A developer's shell may be set up for a real site, which tests must never reach.
for name in list(os.environ):
    if name.startswith("VLTS_") or name in ("DATABASE_URL", "REDIS_URL"):
        del os.environ[name]
os.environ["VLTS_DATA"] = tempfile.mkdtemp(prefix="vlts-test-")
atexit.register(shutil.rmtree, os.environ["VLTS_DATA"], ignore_errors=True)

from vlts.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# As in the demo, so that `force_login` is enough. The tests of signing in switch it on.
REQUIRE_TOTP = False
WHITENOISE_AUTOREFRESH = True
