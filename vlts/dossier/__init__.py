"""A case as one download, for the police or a court."""
