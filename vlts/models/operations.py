"""The record of the centre's own health."""
