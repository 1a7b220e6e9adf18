"""The pages that show each device."""
