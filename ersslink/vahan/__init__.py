"""VAHAN's wire formats: the look-up through ULIP, and our own contract for publishing."""
