"""Where staff and owners go through alerts."""
