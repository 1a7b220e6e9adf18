"""Guards that stand before every page, route and websocket."""
