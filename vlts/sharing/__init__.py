"""What other authorities get from us, and we from them."""
