"""Whether each device is alive and well."""
