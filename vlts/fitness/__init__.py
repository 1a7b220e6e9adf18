"""The RTO's one-search fitness check, which reads across the apps."""
