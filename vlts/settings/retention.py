"""How long data is kept, and where the archive is."""
