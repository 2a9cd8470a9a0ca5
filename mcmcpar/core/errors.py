"""The errors that users meet. Each message names its cause, and needs no traceback."""


class Error(Exception):
    """A run cannot go on."""


class InputError(Error, ValueError):
    """A job, an argument, a file or a launch is wrong."""


class ModelError(Error):
    """A model raised an exception, or returned something impossible."""
