"""Whether the centre itself is working: checks, metrics and the record of it."""
