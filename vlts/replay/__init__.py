"""A vehicle's past on the map, with its alerts."""
