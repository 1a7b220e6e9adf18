"""The outside world, as a web server of its own. The site reaches it only over HTTP."""
