"""Compacted and archived days."""
