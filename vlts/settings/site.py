"""What a site may change. It all comes from the environment: see docs/deployment.md."""

import re
import secrets
from pathlib import Path
from urllib.parse import urlsplit

from vlts import config
from vlts.runtime.folder import DataFolder

DATA_FOLDER = DataFolder.from_environment()
JOURNAL_FOLDER = Path(config.text("VLTS_JOURNAL", str(DATA_FOLDER.path / "journal")))

STATE_NAME = config.text("VLTS_STATE_NAME", "Meghalaya")
STATE_CODE = config.text("VLTS_STATE_CODE", "ML").upper()
if not re.fullmatch("[A-Z]{2}", STATE_CODE):
    raise config.SettingError("VLTS_STATE_CODE takes the two letters of the state's plates.")
if (STATE_NAME.lower() == "meghalaya") != (STATE_CODE == "ML"):
    raise config.SettingError(
        f"VLTS_STATE_NAME is {STATE_NAME}, but VLTS_STATE_CODE is {STATE_CODE}. Set both."
    )
PUBLIC_URL = config.web_url("VLTS_PUBLIC_URL").rstrip("/") or "http://127.0.0.1:8000"
if any(urlsplit(PUBLIC_URL)[2:]):
    raise config.SettingError(
        "VLTS_PUBLIC_URL takes no path: the site needs a host name to itself."
    )
MAP_TILE_URL = config.text("VLTS_TILE_URL")
if MAP_TILE_URL and not re.fullmatch(r"(https?://[\w.:{}-]+)?/\S*\{z\}\S*", MAP_TILE_URL):
    raise config.SettingError("VLTS_TILE_URL takes an address such as https://…/{z}/{x}/{y}.png.")
MAP_TILE_CREDIT = config.text("VLTS_TILE_CREDIT")
# Set by `vlts demo` alone.
SANDBOX_URL = config.web_url("VLTS_SANDBOX_URL")

# Before a site's first start there is no key, and nothing signed needs to outlive the process.
SECRET_KEY = config.text("VLTS_SECRET_KEY") or DATA_FOLDER.secret_key or secrets.token_urlsafe(48)
if len(SECRET_KEY) < 16:
    raise config.SettingError("VLTS_SECRET_KEY takes 16 characters or more, and 50 are better.")
DEBUG = False

# Outside links

ERSS_URL = config.web_url("VLTS_ERSS_URL")
ERSS_SECRET = config.text("VLTS_ERSS_SECRET")
ERSS_SENDER = config.text("VLTS_ERSS_SENDER", f"vlts.{STATE_CODE.lower()}")
ERSS_IS_EXERCISE = config.flag("VLTS_ERSS_EXERCISE") or bool(SANDBOX_URL)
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
config.together("VLTS_VAHAN_PUBLISH_URL", "VLTS_VAHAN_PUBLISH_SECRET")

M2M_URL = config.web_url("VLTS_M2M_URL").rstrip("/")
M2M_TOKEN = config.text("VLTS_M2M_TOKEN")

EMAIL_HOST = config.text("VLTS_EMAIL_HOST")
EMAIL_PORT = config.number("VLTS_EMAIL_PORT", 25)
EMAIL_HOST_USER = config.text("VLTS_EMAIL_USERNAME")
EMAIL_HOST_PASSWORD = config.text("VLTS_EMAIL_PASSWORD")
EMAIL_USE_TLS = config.flag("VLTS_EMAIL_STARTTLS")
EMAIL_TIMEOUT = 8
DEFAULT_FROM_EMAIL = config.text("VLTS_EMAIL_FROM", "vlts@localhost")

# The only hosts that a rule's webhook may be sent to, each as host or host:port.
WEBHOOK_HOSTS = config.words("VLTS_WEBHOOK_HOSTS")
# Rules' texts beyond this wait their turn, so that the gateway keeps room for panics.
RULE_SMS_PER_MINUTE = config.number("VLTS_RULE_SMS_PER_MINUTE", 300)

COMMON_LAYER_OFFENCES_URL = config.web_url("VLTS_COMMON_LAYER_OFFENCES_URL")
COMMON_LAYER_ALERTS_URL = config.web_url("VLTS_COMMON_LAYER_ALERTS_URL")
COMMON_LAYER_TOKEN = config.text("VLTS_COMMON_LAYER_TOKEN")
config.together("VLTS_COMMON_LAYER_OFFENCES_URL", "VLTS_COMMON_LAYER_ALERTS_URL")

# How far back the feed of positions can be resumed.
FEED_HOURS = config.number("VLTS_FEED_HOURS", 6)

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

# Operations

METRICS_TOKEN = config.text("VLTS_METRICS_TOKEN")
if METRICS_TOKEN and len(METRICS_TOKEN) < 16:
    raise config.SettingError("VLTS_METRICS_TOKEN takes 16 characters or more.")
# Where the synthetic panic is sent: one address for each ingest process.
INGEST_ADDRESSES: list[str] = list(dict.fromkeys(config.words("VLTS_INGEST_ADDRESSES")))
for _address in INGEST_ADDRESSES:
    _found = re.fullmatch(r"(?:[\w.-]{1,253}|\[[0-9A-Fa-f:.]{2,45}\]):(\d{1,5})", _address, re.A)
    if not _found or not 0 < int(_found[1]) < 65536:
        raise config.SettingError(f"VLTS_INGEST_ADDRESSES has {_address!r}; it takes host:port.")
