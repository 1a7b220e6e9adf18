"""What the registry takes from VAHAN, and tells it."""
