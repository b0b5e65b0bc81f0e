"""What a command raises when its user can put something right."""


class CommandError(Exception):
    """A problem that is reported in one line, which names the cause and the fix."""
