"""Where a date or time is shown with no format of its own, as in Django admin."""
