from alerts.admin import alerts, emergencies, rules
from alerts.common_layer import admin as common_layer

__all__ = ["alerts", "common_layer", "emergencies", "rules"]
