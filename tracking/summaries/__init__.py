"""Each vehicle's days, kept up to date for reports."""
