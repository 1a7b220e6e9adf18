"""Open screens. Valkey tells them that something changed, and PostgreSQL tells them what."""
