"""Finds alerts in what devices report."""
