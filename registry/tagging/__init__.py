"""Fitting a device to a vehicle, from the dealer's first step to the RTO's approval."""
