"""What runs through Valkey: hints to screens, Celery and its sweeps."""

from vlts import config
from vlts.settings.site import DATA_FOLDER

_redis_url = (
    config.url("REDIS_URL", "redis", "rediss", "unix") or f"unix://{DATA_FOLDER.valkey_socket}"
)
VALKEY_URL = _redis_url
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
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "max_retries": 0,
    "socket_connect_timeout": 1,
    "socket_timeout": 1,
}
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
        # Each address is tried until it has passed in that minute.
        ("vlts.operations.tasks.send_synthetic_panics", 10, "emergency"),
        ("vlts.operations.tasks.note_routine_worker", 10, "routine"),
        ("tracking.summaries.tasks.summarise_days", 10, "routine"),
        ("tracking.retention.tasks.apply_retention", 600, "routine"),
        ("alerts.detection.tasks.sweep_alerts", 60, "routine"),
        ("alerts.rules.tasks.notify", 2, "routine"),
        ("alerts.rules.tasks.sweep_rules", 60, "routine"),
        # The hour is kept in a row, since beat forgets its timers when it restarts.
        ("alerts.common_layer.tasks.push_to_common_layer", 10, "routine"),
        ("vlts.reports.tasks.run_due_reports", 15, "routine"),
        ("tracking.tasks.trim_position_batches", 60, "routine"),
        ("tracking.tasks.trim_rejected_frames", 60, "routine"),
    ]
}
CELERY_IMPORTS = sorted({task.rpartition(".")[0] for task in CELERY_BEAT_SCHEDULE})
