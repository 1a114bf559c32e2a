"""The same random diagrams as XMI, PlantUML and Mermaid, against exact fractions."""

import random

import pytest

import umlrel
from tests.support import close
from tests.support import random_texts as texts
from tests.support.papyrus import memory

SEEDS = range(15)
DIAGRAMS = {
    "activity": (texts.ACTIVITY_KINDS, texts.activity_texts, texts.exact),
    "sequence": (texts.SEQUENCE_KINDS, texts.sequence_texts, texts.exact_sequence),
    "state machine": (texts.STATE_KINDS, texts.state_texts, texts.exact),
}


def tree_for(kind, seed):
    return texts.random_part(random.Random(seed), 4, DIAGRAMS[kind][0])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", DIAGRAMS)
def test_every_format_gives_the_exact_figure(kind, seed):
    _, write, exact = DIAGRAMS[kind]
    tree = tree_for(kind, seed)
    for name, text in zip(("a.uml", "a.puml", "a.mmd"), write(tree), strict=True):
        analysis = umlrel.analyze(memory(name, text))
        assert analysis.ok, (text, analysis.diagnostics)
        (result,) = analysis.results
        assert result.kind == kind
        figures = [result.reliability.lower, result.failure_probability.upper]
        assert figures == close([exact(tree), 1 - exact(tree)]), text


@pytest.mark.parametrize("kind", DIAGRAMS)
def test_the_seeds_draw_every_construct(kind):
    drawn = set().union(*(texts.kinds_in(tree_for(kind, seed)) for seed in SEEDS))
    assert drawn == {"step", *DIAGRAMS[kind][0]}
