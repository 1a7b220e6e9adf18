"""Devices and eSIMs, from a manufacturer's sheet to a dealer's shelf."""
