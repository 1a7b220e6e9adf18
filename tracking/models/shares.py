"""Links that share a vehicle's live position."""
