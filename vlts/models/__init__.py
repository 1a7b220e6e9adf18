from vlts.models import operations, reports, sharing

__all__ = ["operations", "reports", "sharing"]
