"""What the server's own alerts go by."""
