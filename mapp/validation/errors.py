"""What mapp raises, and warns of, when the input is at fault."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and a remedy."""


class InputWarning(UserWarning):
    """Input that was used, though perhaps not as its author meant."""
