"""The owner's app."""
