"""Position history. No other module touches its table, so its form can change behind this one."""
