"""Who and what is allowed: people, offices, devices, vehicles and the ties between them."""
