"""How a solver gives up."""

#: A cycle that is left more rarely than this loses its digits to underflow.
RAREST_EXIT = 1e-200
TOO_RARE = f"some cycle is left with a probability below {RAREST_EXIT:g}"
#: States of hosts may be left out, if their chance is at most this part of a failure probability.
NEGLIGIBLE = 1e-9
TOO_ENTANGLED = "too many hosts depend on each other, through cycles, long loops or redundancy"


class UnsolvableError(Exception):
    """A problem that is beyond a stated limit, or on which a solver cannot reach its accuracy."""


class TooLargeError(UnsolvableError):
    """A chain that has more states than a solver takes."""


class SearchTooLong(TooLargeError):
    """A search for extremes that would take more than its allowance of work."""
