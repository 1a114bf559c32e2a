"""A token that runs through lines in one go makes the chain that the token game makes."""

import random

import pytest

from tests.support.papyrus import Model
from umlrel.binding.lines import Lines, Run


def tangled(seed):
    """A line of nodes of any kind, with forks of lines in it, and a few more edges anywhere."""
    rng = random.Random(seed)
    model = Model()
    nodes = [f"{rng.choice('aaaa?&<>')}{number}" for number in range(rng.randint(2, 7))]
    activity = model.activity("Run", f"* a {' '.join(nodes)} <f b c >j z .", "<f d >j")
    for _ in range(rng.randint(0, 3)):
        source, target = rng.sample([*nodes, "<f", "b", "c", "d", ">j", "z"], 2)
        activity.edge(source, target)
    return model


@pytest.mark.parametrize("seed", range(30))
def test_lines_change_no_result_and_no_diagnostic(seed, monkeypatch):
    model = tangled(seed)
    by_lines = model.analyze(default_reliability=0.9)
    monkeypatch.setattr(Lines, "run_from", lambda self, node: Run([]))
    assert by_lines == model.analyze(default_reliability=0.9)


def test_a_plain_fork_is_passed_in_one_go(monkeypatch):
    runs = []
    run_from = Lines.run_from

    def watched(self, node):
        runs.append(run_from(self, node))
        return runs[-1]

    monkeypatch.setattr(Lines, "run_from", watched)
    model = Model()
    model.activity("Run", "* a <f b c >j z .", "<f d >j")
    assert model.reliability(default_reliability=0.9) == pytest.approx(0.9**5)
    assert [len(run.nodes) for run in runs] == [6, 2]  # * a <f b c d, and then z .
