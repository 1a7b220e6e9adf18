"""Points of interest."""
