from vlts.models import reports, sharing

__all__ = ["reports", "sharing"]
