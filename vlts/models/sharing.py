"""What is shared with other authorities."""
