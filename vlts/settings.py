"""Django's settings. What a site may change comes from the environment: see docs/running.md."""

import secrets
import warnings
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import dj_database_url
import django_stubs_ext

from vlts import config
from vlts.runtime.folder import DataFolder

django_stubs_ext.monkeypatch()

_folder = DataFolder.from_environment()
_package = Path(__file__).resolve().parent
# The wheel carries templates and static files inside the package; a checkout has them beside it.
_assets = _package if (_package / "templates").is_dir() else _package.parent

# The site

STATE_NAME = config.text("VLTS_STATE_NAME", "Meghalaya")
STATE_CODE = config.text("VLTS_STATE_CODE", "ML")
PUBLIC_URL = config.web_url("VLTS_PUBLIC_URL").rstrip("/") or "http://127.0.0.1:8000"
MAP_TILE_URL = config.text("VLTS_TILE_URL")
MAP_TILE_CREDIT = config.text("VLTS_TILE_CREDIT")
# Set by `vlts demo` alone.
SANDBOX_URL = config.web_url("VLTS_SANDBOX_URL")

# Before a site's first start there is no key, and nothing signed needs to outlive the process.
SECRET_KEY = config.text("VLTS_SECRET_KEY") or _folder.secret_key or secrets.token_urlsafe(48)
DEBUG = False
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", _public.hostname or ""]
ALLOWED_HOSTS += config.words("VLTS_ALLOWED_HOSTS")
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _public.scheme == "https"

# Outside links

ERSS_URL = config.web_url("VLTS_ERSS_URL")
ERSS_SECRET = config.text("VLTS_ERSS_SECRET")
ERSS_SENDER = config.text("VLTS_ERSS_SENDER", f"vlts.{STATE_CODE.lower()}")
ERSS_IS_EXERCISE = bool(SANDBOX_URL) or config.flag("VLTS_ERSS_EXERCISE")
if ERSS_URL and len(ERSS_SECRET) < 16:
    raise config.SettingError("VLTS_ERSS_URL needs a VLTS_ERSS_SECRET of 16 characters or more.")
if set(ERSS_SENDER) & set(" ,<&"):
    raise config.SettingError("VLTS_ERSS_SENDER may not hold a space, a comma, < or &.")

SMS_URL = config.web_url("VLTS_SMS_URL")
SMS_USERNAME = config.text("VLTS_SMS_USERNAME")
SMS_PASSWORD = config.text("VLTS_SMS_PASSWORD")
SMS_SENDER = config.text("VLTS_SMS_SENDER", "VLTS")
# M2M SIMs exchange SMS only with listed numbers, so devices have a sender and route of their own.
SMS_DEVICE_NUMBER = config.text("VLTS_SMS_DEVICE_NUMBER")
SMS_DEVICE_ROUTE = config.text("VLTS_SMS_DEVICE_ROUTE")
SMS_PEOPLE_ROUTE = config.text("VLTS_SMS_PEOPLE_ROUTE")
SMS_DLT_ENTITY_ID = config.text("VLTS_SMS_DLT_ENTITY_ID")
SMS_HOOK_KEY = config.text("VLTS_SMS_HOOK_KEY")
if SMS_HOOK_KEY and len(SMS_HOOK_KEY) < 16:
    raise config.SettingError("VLTS_SMS_HOOK_KEY takes 16 characters or more.")

VAHAN_URL = config.web_url("VLTS_VAHAN_URL").rstrip("/")
VAHAN_USERNAME = config.text("VLTS_VAHAN_USERNAME")
VAHAN_PASSWORD = config.text("VLTS_VAHAN_PASSWORD")
VAHAN_PUBLISH_URL = config.web_url("VLTS_VAHAN_PUBLISH_URL")
VAHAN_PUBLISH_SECRET = config.text("VLTS_VAHAN_PUBLISH_SECRET")

M2M_URL = config.web_url("VLTS_M2M_URL").rstrip("/")
M2M_TOKEN = config.text("VLTS_M2M_TOKEN")

EMAIL_HOST = config.text("VLTS_EMAIL_HOST")
EMAIL_PORT = config.number("VLTS_EMAIL_PORT", 25)
EMAIL_HOST_USER = config.text("VLTS_EMAIL_USERNAME")
EMAIL_HOST_PASSWORD = config.text("VLTS_EMAIL_PASSWORD")
EMAIL_USE_TLS = config.flag("VLTS_EMAIL_STARTTLS")
EMAIL_TIMEOUT = 8
DEFAULT_FROM_EMAIL = config.text("VLTS_EMAIL_FROM", "vlts@localhost")

# Devices

# Where people are told to point devices.
DEVICE_TCP_ADDRESS = config.text("VLTS_DEVICE_TCP_ADDRESS", "127.0.0.1:5140")
DEVICE_HTTP_URL = config.web_url("VLTS_DEVICE_HTTP_URL") or "http://127.0.0.1:5141/"
DEVICE_NETWORKS = config.networks("VLTS_DEVICE_NETWORKS")
RELAY_NETWORKS = config.networks("VLTS_RELAY_NETWORKS", "127.0.0.0/8 ::1")
DEVICE_TLS_CERTIFICATE = config.text("VLTS_DEVICE_TLS_CERTIFICATE")
DEVICE_TLS_KEY = config.text("VLTS_DEVICE_TLS_KEY")
# The only addresses that a command may point a device at.
DEVICE_SERVERS = config.words("VLTS_DEVICE_SERVERS")
HEALTH_CHECKS_PER_MINUTE = config.number("VLTS_HEALTH_CHECKS_PER_MINUTE", 600)
SILENT_AFTER_HOURS = config.number("VLTS_SILENT_AFTER_HOURS", 24)

OUTBOX_TRANSPORTS = {
    "erss": "ersslink.erss.transport.send",
    "sms": "ersslink.sms.transport.send",
    "email": "ersslink.email.send",
    "vahan": "ersslink.vahan.publishing.send",
}
# Who hears how a message of each purpose fared, in the transaction that records it.
OUTBOX_LISTENERS = {
    "erss.alert": "alerts.emergencies.forwarding.on_alert_outcome",
    "sms.command": "tracking.commands.delivery.on_sms_outcome",
}

# Ingest

JOURNAL_FOLDER = Path(config.text("VLTS_JOURNAL", str(_folder.path / "journal")))
INGEST_STAGES = [
    "alerts.emergencies.stage.EmergencyStage",
    "tracking.history.stage.PositionStage",
    "tracking.health.stage.StatusStage",
    "tracking.integrity.IntegrityStage",
    "tracking.health.replies.HealthStage",
    "tracking.activation.ActivationStage",
    "tracking.commands.stage.AcknowledgementStage",
    "tracking.devices.tap.TapStage",
    "tracking.lab.stage.LabStage",
    "alerts.critical.CriticalAlertStage",
    "tracking.live.stage.LiveStage",
]
# Who hears that a command of each kind was sent, in the transaction that records it.
COMMAND_LISTENERS = {"stop_emergency": "alerts.emergencies.stopping.on_stop_sent"}

# Django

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
    "leaflet",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "registry.accounts.middleware.require_second_step",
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
MEDIA_ROOT = _folder.path / "uploads"
WHITENOISE_USE_FINDERS = True
# WhiteNoise reads its small files synchronously, which Django remarks on each time.
warnings.filterwarnings("ignore", "StreamingHttpResponse must consume synchronous iterators")

TIME_ZONE = "Asia/Kolkata"
LANGUAGE_CODE = "en-gb"
USE_TZ = True

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
_database_url = config.url("DATABASE_URL", "postgresql", "postgres") or _folder.database_url
_database: dict[str, Any] = dict(dj_database_url.parse(_database_url, conn_health_checks=True))
_database["OPTIONS"] = {"connect_timeout": 3, **_database.get("OPTIONS", {})}
# Under ASGI each request has a thread of its own, so only a pool can reuse connections.
if config.flag("VLTS_POOL_CONNECTIONS"):
    _database["OPTIONS"]["pool"] = {"max_size": 12, "timeout": 3, "reconnect_timeout": 3}
DATABASES = {"default": _database}

AUTH_USER_MODEL = "registry.User"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
REQUIRE_TOTP = config.flag("VLTS_TOTP") if config.text("VLTS_TOTP") else not SANDBOX_URL
PASSWORD_RESET_TIMEOUT = 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    # httpx logs each address at INFO, and the SMS gateway's holds a password and a number.
    "loggers": {"tracking": {"level": "INFO"}, "httpx": {"level": "WARNING"}},
}

# Libraries

OTP_TOTP_ISSUER = f"VLTS {STATE_NAME}"
# By name alone an outsider could lock an operator out, and by address alone one slip a whole room.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_RESET_ON_SUCCESS = True
AXES_CLIENT_IP_CALLABLE = "registry.accounts.audit.address_of"
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_ENABLE_ACCESS_FAILURE_LOG = True
AXES_SENSITIVE_PARAMETERS = ["code", "csrfmiddlewaretoken"]
# Its own admin pages would let an admin delete the record.
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

_redis_url = config.url("REDIS_URL", "redis", "rediss", "unix") or f"unix://{_folder.valkey_socket}"
CHANNEL_LAYERS = {
    "default": {
        # RedisChannelLayer loses messages in a burst and drops idle sockets.
        "BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer",
        "CONFIG": {"hosts": [_redis_url]},
    }
}

CELERY_BROKER_URL = _redis_url.replace("unix://", "redis+socket://", 1)
# Queuing a task is only a hint, so it fails fast and the next sweep finds the work.
CELERY_TASK_PUBLISH_RETRY = False
CELERY_BROKER_TRANSPORT_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 1}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_DEFAULT_QUEUE = "routine"
CELERY_WORKER_POOL = "threads"
CELERY_WORKER_CONCURRENCY = 8
CELERY_WORKER_PREFETCH_MULTIPLIER = 32
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": every_s, "options": {"queue": queue, "expires": every_s * 3}}
    for task, every_s, queue in [
        ("ersslink.tasks.sweep_outbox", 2, "emergency"),
        ("tracking.commands.tasks.sweep_commands", 2, "emergency"),
        ("tracking.commands.tasks.advance_bulk_work", 5, "routine"),
        ("tracking.health.tasks.send_health_checks", 60, "routine"),
        ("tracking.health.tasks.report_silent_devices", 300, "routine"),
        ("tracking.vahan.tasks.publish_health", 300, "routine"),
        ("registry.enlistment.tasks.watch_enlistments", 3600, "routine"),
        ("registry.stock.tasks.resume_uploads", 10, "routine"),
        ("registry.stock.tasks.watch_sims", 300, "routine"),
        ("registry.vahan.tasks.resume_extracts", 10, "routine"),
        ("registry.helpdesk.tasks.watch_complaints", 60, "routine"),
        ("tracking.lab.tasks.tidy_lab", 60, "routine"),
        ("alerts.tasks.watch_emergencies", 5, "emergency"),
        ("tracking.tasks.trim_rejected_frames", 60, "routine"),
    ]
}
CELERY_IMPORTS = sorted({task.rpartition(".")[0] for task in CELERY_BEAT_SCHEDULE})

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "registry.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "registry.api.conventions.Pages",
    "EXCEPTION_HANDLER": "registry.api.conventions.explain_refusals",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}
SPECTACULAR_SETTINGS = {"TITLE": "VLTS", "VERSION": "1", "SERVE_INCLUDE_SCHEMA": False}

# Without this, django-leaflet asks a foreign server for tiles of wherever an operator looks.
LEAFLET_CONFIG = {
    "TILES": [],
    "ATTRIBUTION_PREFIX": "",
    "RESET_VIEW": False,
    "MIN_ZOOM": 5,
    "MAX_ZOOM": 18,
}
