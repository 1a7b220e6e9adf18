"""Panic cases and the SOP. docs/operators.md states the rules that these modules keep."""
