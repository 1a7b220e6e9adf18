"""Rules, and what they delivered."""
