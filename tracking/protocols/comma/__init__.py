"""The comma-separated protocols, in which every vendor has a layout of its own."""
