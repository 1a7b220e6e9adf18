from alerts.admin import alerts, emergencies, rules

__all__ = ["alerts", "emergencies", "rules"]
