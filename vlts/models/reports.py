"""Runs and schedules of reports."""
