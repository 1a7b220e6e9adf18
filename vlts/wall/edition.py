"""Lets a wall that has been open for days notice an upgrade."""

import hashlib
from functools import cache
from pathlib import Path

from django.conf import settings


@cache
def edition() -> str:
    """A digest of the scripts, styles and templates, the same on every host of one release."""
    assets = Path(str(settings.STATICFILES_DIRS[0])).parent
    digest = hashlib.sha256()
    for pattern in ("static/js/**/*.js", "static/css/*.css", "templates/wall/*.html"):
        for file in sorted(assets.glob(pattern)):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:16]
