"""Wires the apps together: settings, routes, the command line, the runtime and the demo."""
