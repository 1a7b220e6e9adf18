"""The wire formats of AIS-140 trackers, as pure functions of bytes."""
