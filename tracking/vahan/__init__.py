"""Tells VAHAN how fitted devices are faring."""
