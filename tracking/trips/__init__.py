"""What a track means: trips, stops, gaps and distance."""
