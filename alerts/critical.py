"""`alerts.models.alerts` has the critical kinds, and `Alert.is_critical` says which alerts are."""

from alerts.models.alerts import CRITICAL_KINDS

__all__ = ["CRITICAL_KINDS"]
