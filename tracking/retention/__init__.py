"""Compacting, archiving and restoring old data."""
