"""The error that every kind of bad input raises."""


class InputError(ValueError):
    """A model, file, basis or option cannot be used. The message names the cause."""
