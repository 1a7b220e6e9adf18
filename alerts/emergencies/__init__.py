"""Panic cases and the SOP. docs/control-room.md states the rules that these modules keep."""
