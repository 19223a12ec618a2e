"""The one error that the engine raises for input it cannot use."""


class InputError(ValueError):
    """Input that cannot be used. The message names the value, the cause and the remedy."""
