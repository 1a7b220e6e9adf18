"""Emergencies that another state's centre hands over to us."""
