"""Sets of small numbers, as the bits of an integer."""

from collections.abc import Iterator


def positions(mask: int) -> Iterator[int]:
    """Those of its bits that are set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
