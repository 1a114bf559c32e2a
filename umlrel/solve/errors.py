"""How a solver gives up."""


class UnsolvableError(Exception):
    """A problem that is beyond a stated limit, or on which a solver cannot reach its accuracy."""
