"""The error for a failure that is not the input's fault."""


class Failure(Exception):
    """Something went wrong that we can explain. The message is all that a user sees."""
