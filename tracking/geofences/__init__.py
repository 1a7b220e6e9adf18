"""Geofences: drawing, importing and whom they bind."""
