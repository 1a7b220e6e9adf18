"""A manufacturer's application for a model, and the dealers who may sell it."""
