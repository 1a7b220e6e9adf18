"""The demo: a made-up Meghalaya, its simulated trackers, and a sandbox of the outside world."""
