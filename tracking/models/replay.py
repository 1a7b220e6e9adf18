"""Who looked at whose history."""
