"""What devices are told."""
