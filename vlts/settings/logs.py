"""What the processes write to their logs: see docs/deployment.md."""

from vlts import config

_formatter = "PlainLines" if config.flag("VLTS_PLAIN_LOGS") else "JsonLines"

LOGGING_CONFIG = "vlts.operations.logs.configure"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"lines": {"()": f"vlts.operations.logs.{_formatter}"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "lines"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "tracking": {"level": "INFO"},
        # Without the handlers that Django gives it.
        "django": {"level": "WARNING"},
        # httpx logs each address at INFO, and the SMS gateway's holds a password and a number.
        "httpx": {"level": "WARNING"},
    },
}
