from django.apps import AppConfig


class AlertsConfig(AppConfig):
    name = "alerts"

    def ready(self) -> None:
        from auditlog.registry import auditlog

        auditlog.register(self.get_model("Policy"))
