"""The envelope of a result with evidence is that of its focal elements."""

import json
import random

import pytest

import umlrel
from tests.support import close, ends
from tests.support.papyrus import memory
from tests.support.random_designs import random_design


def gapped(chooser, least, most):
    a, b, c, d = sorted(round(chooser.uniform(least, most), 3) for _ in range(4))
    return f"evidence(lab: [{a}, {b}, 0.5], [{c}, {d}, 0.5])"


def design_with_gaps(seed):
    """A chain over a random design's components, whose branches have evidence with gaps."""
    design, chooser = random_design(3 * seed + 1), random.Random(seed)
    branches = {"B": gapped(chooser, 0.1, 0.9), "C": [0.1, 0.6], "end": None}
    states = {
        "A": {"next": branches},
        "B": {"next": {"C": gapped(chooser, 0, 1), "end": None}},
        "C": {"next": "end"},
    }
    design.block, design.connectors = {"chain": {"start": "A", "states": states}}, []
    return design.model()


@pytest.mark.parametrize("seed", range(8))
def test_the_envelope_is_that_of_the_focal_elements(seed):
    (result,) = umlrel.analyze(design_with_gaps(seed)).results
    focal = result.evidence.focal_elements
    assert ends(result.reliability) == close(
        [min(f.lower for f in focal), max(f.upper for f in focal)], 1e-9
    )


def test_a_gap_is_left_out_where_evidence_is_sampled_too():
    branches = {
        "B": "evidence(lab: [0.2, 0.4, 0.5], [0.6, 0.8, 0.5])",
        "C": [0.1, 0.5],
        "end": None,
    }
    states = {"A": {"next": branches}, "B": {"next": "end"}, "C": {"next": "end"}}
    model = {"components": {"A": "uniform(0.99, 1)", "B": 0.9, "C": 0.8}}
    model["scenarios"] = {"X": {"chain": {"start": "A", "states": states}}}
    (result,) = umlrel.analyze(memory("m.yaml", json.dumps(model)), samples=200).results
    assert result.reliability.lower == close(0.99 * (1 - 0.1 * 0.4 - 0.2 * 0.5), 1e-9)
    assert not result.outer
