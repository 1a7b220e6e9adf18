"""A tagged vehicle afterwards: untagging, the end of a standby, a new SIM and a new owner."""
