"""Complaints, and their 48-hour clock."""
