"""Runs a whole site on one machine: the embedded servers and the processes that use them."""
