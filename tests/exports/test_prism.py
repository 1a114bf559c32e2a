"""Exported chains give the `cheung` figure: by a linear solve, and by Storm."""

from decimal import Decimal

import numpy as np
import pytest

import umlrel
from tests.support import close
from tests.support.exported import CASES, absorbed, counted, exported, read_prism, sample, text, uml
from tests.support.palladio import failover_pairs
from umlrel.analyses.bounds import Bounder
from umlrel.engine.evaluator import exact_point
from umlrel.exports import chain
from umlrel.solve import extremes, range_reduction
from umlrel.solve.boxes import Extreme


def codes(made):
    return [
        diagnostic.code for diagnostic in made.diagnostics if diagnostic.code.startswith("export")
    ]


@pytest.mark.parametrize("name", CASES)
def test_rows_add_up_to_one_and_give_our_figure(name):
    made, success, failure = exported(name, "prism", "cheung")
    rows = read_prism(made.text)[1].values()
    assert all(sum(row.values()) == 1 and min(row.values()) > 0 for row in rows)
    assert absorbed(made.text) == close([success, failure], 1e-9)


@pytest.mark.parametrize("name", [*CASES, "closable"])
def test_storm_gives_our_figure(name, tmp_path):
    stormpy = pytest.importorskip("stormpy")
    made, success, failure = exported(name, "prism", "cheung")
    (path := tmp_path / "chain.prism").write_text(made.text, "utf-8")
    program = stormpy.parse_prism_program(str(path))
    questions = stormpy.parse_properties('P=? [F "success"]; P=? [F "failure"]', program)
    # In rational numbers, since Storm's floats are only sound to 1e-6.
    model = stormpy.build_model[stormpy.Rational](program, questions)
    found = [
        float(stormpy.model_checking(model, one).get_value(model.initial_states[0]))
        for one in questions
    ]
    assert found == close([success, failure], 1e-9)


def test_states_are_named_and_small_loops_are_written_out():
    made = umlrel.export(format="prism", **counted(3))
    assert "// B (group) [pass 3; up: H; down: G]" in made.text
    assert codes(made) == []
    assert "// Payment: Charge the card" in exported("ticketing", "prism", "cheung")[0].text


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("loop 2.5", "loop 'each' runs 2.5 times"),
        ("loop 100000", "loop 'each' runs 100,000 times"),
        ("recursion", "call of 'Run' is recursive"),
        ("doubling", "used in several places"),
    ],
)
def test_a_folded_part_is_reported(name, said):
    assert any(
        d.code == "export-folded" and said in d.message
        for d in exported(name, "prism", "cheung")[0].diagnostics
    )


def test_the_worst_case_is_reported():
    assert codes(
        umlrel.export(format="prism", **sample("shop.uml", "Search", "shop_estimates.yaml"))
    ) == ["export-worst-case"]
    assert codes(umlrel.export(format="prism", **sample("shop.uml", "Search"))) == []


@pytest.mark.parametrize("exact", [True, False])
def test_a_worst_case_that_closes_a_cycle(model, monkeypatch, exact):
    """Going round is as good as leaving, so only rounding decides whether a search ends here."""
    closed = Extreme(np.array([[0.9], [0.1]]), exact_point([Decimal(1), Decimal(0)]), exact)
    monkeypatch.setattr(Bounder, "extremes", lambda *_: (closed, closed))
    model.activity("Run", "* &m a ?d &m", "?d b .").rate(a=1, b=0.9)
    made = umlrel.export(format="prism", **uml(model), unknown_branches="bounds")
    if exact:  # the bound is that of the runs that end, so the chain keeps a way out
        assert '[ F "success" ] is 0.9\n' in made.text and "+ 1e-30:" in made.text
        assert codes(made) == ["export-worst-case"]
    else:
        assert absorbed(made.text) == [0, 1] and "(never ends)" in made.text
        assert codes(made) == ["export-worst-case", "export-not-bound"]


def test_a_worst_case_that_misses_an_outer_bound_is_reported(model, monkeypatch):
    # No number of rounds would settle this one.
    monkeypatch.setattr(range_reduction, "_MAX_ROUNDS", 1)
    monkeypatch.setattr(extremes, "_MAX_ROUNDS", 1)
    model.activity("Run", "* ?0 a .", "?0 b ?0", "?0 c .").rate(a=1, b=1, c=0.95)
    made = umlrel.export(
        format="prism",
        **uml(model, "components: {a: {availability: 0.9}}"),
        unknown_branches="bounds",
    )
    assert absorbed(made.text) == close([0.9, 0.1])
    assert codes(made) == ["export-worst-case", "export-not-bound"]


def test_hosts_that_are_not_needed_again_are_forgotten(model):
    names = [f"a{n}" for n in range(40)]
    model.activity(
        "Run",
        "* ?0",
        "?40 .",
        *(p for n in range(40) for p in (f"?{n} 0.5 a{n} ?{n + 1}", f"?{n} ?{n + 1}")),
    )
    made = umlrel.export(
        format="prism",
        **uml(model, "components:" + "".join(f"\n  {n}: {{availability: 0.9}}" for n in names)),
    )
    assert len(read_prism(made.text)[1]) == 82
    assert absorbed(made.text)[0] == close(0.95**40)


def test_too_many_states_are_refused(monkeypatch):
    monkeypatch.setattr(chain, "MOST_STATES", 500)
    with pytest.raises(umlrel.UmlrelError, match="more than 500 states, with its 16 hosts"):
        umlrel.export(failover_pairs(8, 2).source(), "prism")


def test_too_many_hosts_at_once_are_refused():
    names = [f"C{n}" for n in range(13)]
    options = text(
        {"sequence": [{"parallel": names}] * 2},
        components={n: {"availability": 0.5} for n in names},
    )
    with pytest.raises(umlrel.UmlrelError, match=r"shares 13 hosts .* can hold 12"):
        umlrel.export(format="prism", **options)


def test_a_chain_with_another_figure_is_not_written(monkeypatch, tmp_path):
    monkeypatch.setattr("umlrel.exports.control._handler", lambda *_: None)
    with pytest.raises(umlrel.UmlrelError, match="so it is not exported"):
        umlrel.export(output=tmp_path / "chain.prism", **CASES["handler"]())
    assert not list(tmp_path.iterdir())
