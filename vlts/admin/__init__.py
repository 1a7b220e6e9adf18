from vlts.admin import reports, sharing

__all__ = ["reports", "sharing"]
