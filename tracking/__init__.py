"""What devices say and are told."""
