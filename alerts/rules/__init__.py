"""Who hears of an alert, and how."""
