"""The M2M provider, which runs the eSIMs. The contract is our own: see docs/outside-links.md."""
