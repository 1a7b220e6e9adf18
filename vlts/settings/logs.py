"""What the processes write to their logs."""

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    # httpx logs each address at INFO, and the SMS gateway's holds a password and a number.
    "loggers": {"tracking": {"level": "INFO"}, "httpx": {"level": "WARNING"}},
}
