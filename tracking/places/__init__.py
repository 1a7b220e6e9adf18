"""Districts and towns, which draw the map and name a position with no internet."""
