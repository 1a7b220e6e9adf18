"""Where a lower layer calls a higher one, by name."""

OUTBOX_TRANSPORTS = {
    "erss": "ersslink.erss.transport.send",
    "sms": "ersslink.sms.transport.send",
    "email": "ersslink.email.send",
    "report_mail": "vlts.reports.mail.send",
    "webhook": "ersslink.webhook.send",
    "vahan": "ersslink.vahan.publishing.send",
    "common_layer": "ersslink.common_layer.send",
}
# Who hears how a message of each purpose fared, in the transaction that records it.
OUTBOX_LISTENERS = {
    "erss.alert": "alerts.emergencies.forwarding.on_alert_outcome",
    "sms.command": "tracking.commands.delivery.on_sms_outcome",
    "webhook.rule": "alerts.rules.releasing.on_post_outcome",
    "common_layer.offences": "alerts.common_layer.pushing.on_outcome",
    "common_layer.alerts": "alerts.common_layer.pushing.on_outcome",
}

# In order: a stage may rely on what those before it stored.
INGEST_STAGES = [
    "alerts.emergencies.stage.EmergencyStage",
    "tracking.history.stage.PositionStage",
    "tracking.history.latest.MarkerStage",
    "tracking.health.stage.StatusStage",
    "tracking.integrity.IntegrityStage",
    "tracking.health.replies.HealthStage",
    "tracking.activation.ActivationStage",
    "tracking.commands.stage.AcknowledgementStage",
    "tracking.devices.tap.TapStage",
    "tracking.lab.stage.LabStage",
    "alerts.detection.stage.AlertStage",
    "tracking.history.batches.BatchStage",
]
# What the urgent lane does with a synthetic panic, and how ingest tells of its own health.
DRILL_REHEARSAL = "vlts.operations.rehearsal.rehearse"
INGEST_REPORTER = "vlts.operations.ingest_report.keep_reporting"
# Who hears that a command of each kind was sent, in the transaction that records it.
COMMAND_LISTENERS = {"stop_emergency": "alerts.emergencies.stopping.on_stop_sent"}
# Texts a fitment's device its ACTV.
ACTIVATION_SENDER = "tracking.activation.send_activation"
