"""Paths and comparisons that the tests share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
CORPUS = ROOT.parent / "shared" / "corpus"

needs_corpus = pytest.mark.skipif(not CORPUS.is_dir(), reason="the public corpus is not here")


def close(expected, tolerance=1e-12):
    """Equal to a relative tolerance, however small the number."""
    numbers = (
        [float(n) for n in expected] if isinstance(expected, list | tuple) else float(expected)
    )
    return pytest.approx(numbers, rel=tolerance, abs=0)


def ends(bounds):
    return [bounds.lower, bounds.upper]
