"""Django's settings. The parts that are ours, or long, have modules of their own."""

import warnings
from pathlib import Path
from typing import Any

import dj_database_url
import django_stubs_ext

from vlts import config
from vlts.settings.background import *  # noqa: F403
from vlts.settings.logs import *  # noqa: F403
from vlts.settings.retention import *  # noqa: F403
from vlts.settings.security import *  # noqa: F403
from vlts.settings.sign_in import *  # noqa: F403
from vlts.settings.site import *  # noqa: F403
from vlts.settings.site import DATA_FOLDER
from vlts.settings.wiring import *  # noqa: F403

django_stubs_ext.monkeypatch()

_package = Path(__file__).resolve().parents[1]
# The wheel carries templates and static files inside the package; a checkout has them beside it.
_assets = _package if (_package / "templates").is_dir() else _package.parent

INSTALLED_APPS = [
    "vlts",
    "alerts",
    "tracking",
    "registry",
    "ersslink",
    "registry.accounts.admin_site.Config",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "auditlog",
    "axes",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
    "rest_framework",
]
MIDDLEWARE = [
    "vlts.operations.checks.answer_checks",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "vlts.security.requests.keep_out_of_caches",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "vlts.security.requests.refuse_odd_addresses",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "registry.accounts.middleware.require_second_step",
    "registry.accounts.middleware.keep_staff_in_english",
    "vlts.security.throttles.throttle_pages",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "registry.accounts.audit.AuditMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "vlts.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "vlts.context.site",
            ]
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static"]
# Uploads have no URL of their own: a view checks who may have each one.
MEDIA_ROOT = DATA_FOLDER.path / "uploads"
WHITENOISE_USE_FINDERS = True
# WhiteNoise reads its small files synchronously, which Django remarks on each time.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

TIME_ZONE = "Asia/Kolkata"
LANGUAGE_CODE = "en-gb"
LANGUAGES = [("en-gb", "English"), ("hi", "हिन्दी")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [_package / "locale"]
FORMAT_MODULE_PATH = "vlts.formats"
USE_TZ = True

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
_database_url = config.url("DATABASE_URL", "postgresql", "postgres") or DATA_FOLDER.database_url
_database: dict[str, Any] = dict(dj_database_url.parse(_database_url, conn_health_checks=True))
# Without these, a database host that vanishes would hold a panic for minutes.
_patience = {"connect_timeout": 3, "tcp_user_timeout": 5000}
_patience |= {"keepalives_idle": 2, "keepalives_interval": 1}
_database["OPTIONS"] = {**_patience, **_database.get("OPTIONS", {})}
# Under ASGI each request has a thread of its own, so only a pool can reuse connections.
if config.flag("VLTS_POOL_CONNECTIONS"):
    _database["OPTIONS"]["pool"] = {"max_size": 12, "timeout": 3, "reconnect_timeout": 3}
DATABASES = {"default": _database}

# Libraries

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "registry.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["vlts.security.throttles.ApiThrottle"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "registry.api.conventions.Pages",
    "EXCEPTION_HANDLER": "registry.api.conventions.explain_refusals",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "VLTS",
    "DESCRIPTION": "Times are UTC, speeds km/h and coordinates decimal degrees.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "ENUM_NAME_OVERRIDES": {
        "CommandKind": "tracking.models.commands.Command.Kind",
        "EmergencyState": "alerts.models.emergencies.Emergency.State",
        "PlaceKind": "tracking.models.points_of_interest.PointOfInterest.Kind",
        "VehicleCategory": "registry.models.vehicles.Vehicle.Category",
        "StopReason": "alerts.models.emergencies.StopReason",
    },
}
