"""Links to outside systems. Knows their wire formats, not our models."""
