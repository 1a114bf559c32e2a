"""The chain as a networkx graph, solved here with numpy."""

import subprocess
import sys

import networkx
import numpy as np
import pytest

import umlrel
from tests.support import SAMPLES, close
from tests.support.papyrus import memory


def chance_of_success(graph):
    transient = [node for node in graph if node not in ("success", "failure")]
    nodes = [*transient, "success", "failure"]
    matrix = networkx.to_numpy_array(graph, nodes, weight="probability")
    assert matrix.sum(axis=1).tolist() == close([1] * len(nodes))
    size = len(transient)
    absorbed = np.linalg.solve(np.eye(size) - matrix[:size, :size], matrix[:size, size])
    return absorbed[transient.index(graph.graph["start"])]


def test_each_step_is_a_node_that_goes_on_or_fails(model):
    model.activity("Run", "* A B .").rate(A=0.9, B=0.8)
    graph = umlrel.graph(model.source())
    assert isinstance(graph, networkx.DiGraph)
    assert graph.graph["start"] == "A"
    assert networkx.get_edge_attributes(graph, "probability") == pytest.approx(
        {
            ("A", "B"): 0.9,
            ("A", "failure"): 0.1,
            ("B", "success"): 0.8,
            ("B", "failure"): 0.2,
            ("success", "success"): 1,
            ("failure", "failure"): 1,
        }
    )
    assert (graph.graph["worst_case"], graph.graph["diagnostics"]) == (False, ())


@pytest.mark.parametrize("path", [SAMPLES / "shop.uml", SAMPLES / "ticketing"])
def test_it_solves_to_the_analysis_through_forks_loops_and_hosts(path):
    for result in umlrel.analyze(path).results:
        graph = umlrel.graph(path, scenario=result.scenario)
        assert chance_of_success(graph) == close(result.reliability.lower, 1e-10)
        assert graph.graph["reliability"] == close(result.reliability.lower)


def test_namesakes_are_different_nodes(model):
    run = model.activity("Run", "* A B C .").rate(A=0.9, B=0.8, C=0.5)
    run["A"].attributes["name"] = run["B"].attributes["name"] = "success"
    run["C"].attributes["name"] = "success (2)"
    graph = umlrel.graph(model.source())
    assert len(graph) == 5
    assert chance_of_success(graph) == close(0.9 * 0.8 * 0.5)


def test_an_interval_gives_its_worst_case_and_says_so():
    text = "components: {A: [0.8, 0.9]}\nscenarios: {Run: {block: A}}\n"
    graph = umlrel.graph(memory("m.yaml", text))
    assert chance_of_success(graph) == close(0.8)
    assert graph.graph["worst_case"]
    assert [note.code for note in graph.graph["diagnostics"]] == ["export-worst-case"]


def test_one_of_several_scenarios_must_be_chosen():
    with pytest.raises(umlrel.UmlrelError, match=r"(?s)one scenario, not 2.*'Checkout'"):
        umlrel.graph(SAMPLES / "shop.uml")
    with pytest.raises(TypeError, match="not both"):
        umlrel.graph(SAMPLES / "shop.uml", scenario="Search", scenarios="Checkout")
    with pytest.raises(umlrel.UmlrelError, match="cannot hold the model of 'rbd'"):
        umlrel.graph(SAMPLES / "shop.uml", scenario="Search", methods="rbd")


def test_an_analysis_imports_neither_networkx_nor_pyecores_resources():
    code = (
        f"import sys, umlrel; umlrel.analyze({str(SAMPLES / 'shop.uml')!r}); "
        "print([name for name in ('networkx', 'pyecore.resources') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
