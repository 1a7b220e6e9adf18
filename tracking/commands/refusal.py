class Refused(Exception):
    """The command cannot go as asked. The message tells the sender why."""
