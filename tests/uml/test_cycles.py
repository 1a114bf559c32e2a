"""What one cycle of a state machine that never ends is."""

import random
from fractions import Fraction

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import Region, memory

RATES = {"boot": 0.5, "a": 0.9, "b": 0.8, "c": 0.7, "d": 0.6}


def machine(model, *paths):
    top = model.state_machine("Life", *paths)
    return top.rate(**{name: rate for name, rate in RATES.items() if name in top.nodes})


def said(model, code):
    return [note.message for note in model.analyze().diagnostics if note.code == code]


@pytest.mark.parametrize(
    ("paths", "expected", "words"),
    [
        (["* a b a"], 0.9 * 0.8, "counts one cycle: from 'a' until that is reached again"),
        (["* a a"], 0.9, "if only by a transition to itself"),
        (["* a 0.75 a b a"], 0.9 * (0.75 + 0.25 * 0.8), "if only by a transition to itself"),
        (["* a b 0.5 b a"], 0.9 * 0.4 / (1 - 0.4), "one cycle: from 'a'"),
        (["* a b 0.25 c b a"], 0.9 * 0.8 * 0.75 / (1 - 0.8 * 0.25 * 0.7), "one cycle: from 'a'"),
        (["* boot a b a"], 0.5 * 0.9 * 0.8, "its start-up and one cycle: from 'a'"),
        (["* boot 0.2 boot a b a"], 0.4 / (1 - 0.1) * 0.72, "start-up and one cycle: from 'a'"),
        (["* ?pick 0.25 a ?pick b ?pick"], 0.25 * 0.9 + 0.75 * 0.8, "from decision 'pick'"),
        (["* ?pick 0.25 a b a", "?pick c d c"], 0.25 * 0.72 + 0.75 * 0.42, "from 'a' or 'c'"),
        (["* ?pick 0.25 a b c a", "?pick b"], 0.9 * 0.8 * 0.7, "counts one cycle: from 'a' or 'b'"),
        (
            ["* ?pick 0.25 c a 0.1 c", "?pick a b a"],
            (0.25 * 0.7 + 0.75) * 0.9 * (0.1 * 0.7 + 0.9 * 0.8),
            "start-up and one cycle: from 'a' until",
        ),
        (
            ["* ?pick 0.25 c 0.5 c a 0.1 c", "?pick a b a"],
            (0.25 * 0.35 / 0.65 + 0.75) * 0.9 * (0.1 * 0.35 / 0.65 + 0.9 * 0.8),
            "start-up and one cycle: from 'a' until",
        ),
    ],
)
def test_a_cycle_lasts_until_its_first_state_is_reached_again(model, paths, expected, words):
    machine(model, *paths)
    assert model.reliability() == close(expected)
    assert model.codes() == ["one-cycle"]
    assert words in said(model, "one-cycle")[0]
    assert (model.result().kind, model.result().assumptions) == ("state machine cycle", 1)


@pytest.mark.parametrize(
    ("paths", "words"),
    [
        (["* a b a", "b c c"], "it can come back to 'a', but not once it is in 'c'"),
        (["* a b a", "b c d c"], "it can come back to 'a', but not once it is in 'c'"),
        (["* a a b b"], "it can come back to 'a', but not once it is in 'b'"),
        (["* boot a b a c d c a", "boot c"], "it is entered at 'a' and 'c'"),
        (["* a ?x ?y ?x"], "there is no state in its cycle"),
        (["a b a"], "has no initial state"),
    ],
)
def test_without_one_cycle_there_is_no_figure(model, paths, words):
    machine(model, *paths)
    assert model.error().code == "no-scenario"
    assert words in said(model, "state-machine-endless")[0]


def test_a_state_with_no_way_out_still_ends_a_whole_run(model):
    machine(model, "* a b 0.5 a", "b c")
    assert model.reliability() == close(0.72 * 0.5 * 0.7 / (1 - 0.36))
    assert (model.result().kind, model.codes()) == ("state machine", ["dead-end"])


def test_a_machine_that_ends_only_sometimes_is_an_error(model):
    machine(model, "* boot 0.5 .", "boot a b a")
    assert model.error().code == "cycle-no-exit"


def test_a_way_back_that_is_never_taken_is_an_error(model):
    machine(model, "* a b 0 a", "b b")
    assert model.error().code == "cycle-no-exit"


def test_a_final_state_that_nothing_reaches_is_reported(model):
    machine(model, "* a b a", "c .")
    assert model.reliability() == close(0.72)
    assert "unreachable" in model.codes()


def test_the_way_back_costs_its_effect(model):
    top = machine(model, "* a b a")
    top.edges["b", "a"].add("effect", "OpaqueBehavior").tag(reliability=0.5)
    assert model.reliability() == close(0.72 * 0.5)


def test_a_connector_back_to_the_first_state_counts(model):
    machine(model, "* a b a")
    assert model.reliability("connectors: [{from: b, to: a, reliability: 0.5}]") == close(
        0.72 * 0.5
    )


def test_a_composite_first_state_must_itself_be_entered_again(model):
    top = model.state_machine("Life", "* on 0.5 off on").rate(on=0.99, off=0.7)
    top.inside("on", "* a b a").rate(a=0.9, b=0.8)
    inside = (0.9 * 0.5 + 0.9 * 0.5 * 0.8 * 0.5) / (1 - 0.72 * 0.25)
    assert model.reliability() == close(0.99 * inside * 0.7)
    assert "counts one cycle: from 'on'" in said(model, "one-cycle")[0]


def test_a_composite_state_that_is_never_left_has_the_cycle_inside(model):
    model.state_machine("Life", "* on").rate(on=0.99).inside("on", "* a b a").rate(a=0.9, b=0.8)
    assert model.reliability() == close(0.99 * 0.72)
    assert "start-up and one cycle: from 'a'" in said(model, "one-cycle")[0]


def test_history_reaches_its_state_again(model):
    top = model.state_machine("Life", "* on off").rate(on=0.99, off=0.7)
    inner = top.inside("on", "* a .").rate(a=0.9)
    top.edge("off", inner.add("subvertex", "Pseudostate", kind="shallowHistory"))
    assert model.reliability() == close(0.99 * 0.9 * 0.7)
    assert model.codes() == ["history-ignored", "one-cycle"]


def test_each_region_goes_round_once_or_to_its_end(model):
    owner = model.add("packagedElement", "StateMachine", name="Life")
    owner.add("region", "Region", Region).flow("* a b a").rate(a=0.9, b=0.8)
    owner.add("region", "Region", Region).flow("* c c").rate(c=0.7)
    owner.add("region", "Region", Region).flow("* d .").rate(d=0.6)
    assert model.reliability() == close(0.72 * 0.7 * 0.6)
    assert [text[:18] for text in said(model, "one-cycle")] == ["a region of 'Life'"] * 2


def test_a_state_whose_regions_never_end_is_never_left(model):
    top = machine(model, "* boot on")
    top.inside("on", "* a b a").rate(a=0.9, b=0.8)
    top.inside("on", "* c d c").rate(c=0.7, d=0.6)
    top["on"].add("exit", "OpaqueBehavior").tag(reliability=0.1)
    assert model.reliability() == close(0.5 * 0.72 * 0.42)
    assert "dead-end" not in model.codes()
    assert "start-up" in said(model, "one-cycle")[-1]
    top.flow("boot 0.5 .")
    assert "some runs stay in 'on'" in said(model, "state-machine-endless")[0]


def test_the_branches_of_a_fork_all_count(model):
    top = model.state_machine("Life")
    for kind in ("fork", "join"):
        top.nodes[kind] = top.add("subvertex", "Pseudostate", kind=kind)
    top.flow("* a fork b join a", "fork c join").rate(a=0.9, b=0.8, c=0.7)
    assert model.reliability() == close(0.9 * 0.8 * 0.7)


def test_a_call_of_a_machine_never_means_one_cycle(model):
    machine(model, "* a b a")
    life = model.children[-1]
    model.activity("Run").node("call", "CallBehaviorAction", behavior=life)
    analysis = model.analyze()
    assert [(one.scenario, one.reliability.lower) for one in analysis.results] == [
        ("Life", close(0.72))
    ]
    (failure,) = analysis.failures
    assert (failure.scenario, failure.diagnostics[0].code) == ("Run", "state-machine-endless")


def test_a_submachine_that_can_be_left_runs_until_it_is(model):
    machine(model, "* a a")
    life = model.children[-1]
    top = model.state_machine("Outer")
    top.node("sub", submachine=life)
    top.flow("* sub rest sub").rate(rest=0.5)
    figures = {one.scenario: one.reliability.lower for one in model.analyze().results}
    assert figures == {"Life": close(0.9), "Outer": close(0.45 / (1 - 0.45) * 0.5)}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.puml", "@startuml\n[*] --> A\nA --> B\nB --> B : [50%]\nB --> A\n@enduml\n"),
        ("m.mmd", "stateDiagram-v2\n[*] --> A\nA --> B\nB --> B : [50%]\nB --> A\n"),
    ],
)
def test_diagrams_as_text_have_cycles(name, text):
    values = memory("p.yaml", "components: {A: 0.9, B: 0.8}")
    made = umlrel.annotation(memory(name, text), parameters=values, caption=True)
    assert made.analysis.results[0].reliability.lower == close(0.9 * 0.4 / 0.6)
    assert b"of = one cycle" in made.data
    assert b"Reliability of one cycle 0.6" in made.data
    again = umlrel.annotation(memory(name, made.data), parameters=values, caption=True)
    assert again.data == made.data


def first_return(rates, moves):
    """The chance of coming back to state 0, by eliminating the others in exact fractions."""
    rows = [{to: rates[at] * p for to, p in row.items()} for at, row in enumerate(moves)]
    for gone in range(len(rows) - 1, 0, -1):
        stay = rows[gone].pop(gone, 0)
        for row in rows[:gone]:
            via = row.pop(gone, 0) / (1 - Fraction(stay))
            for to, p in rows[gone].items():
                row[to] = row.get(to, 0) + via * p
    return rows[0][0]


@pytest.mark.parametrize("seed", range(25))
def test_random_machines_match_exact_fractions(model, seed):
    rng = random.Random(seed)
    count = rng.randint(1, 7)
    rates = [Fraction(rng.randint(50, 99), 100) for _ in range(count)]
    top = model.state_machine("Life", "* s0")
    moves = []
    for at in range(count):
        targets = {(at + 1) % count, *rng.choices(range(count), k=2)}
        tenths = [rng.randint(1, 4) for _ in range(len(targets) - 1)]
        chances = [Fraction(part, 10) for part in (*tenths, 10 - sum(tenths))]
        moves.append(dict(zip(sorted(targets), chances, strict=True)))
        top.rate(**{f"s{at}": float(rates[at])})
        for to, chance in moves[-1].items():
            top.edge(f"s{at}", f"s{to}", float(chance))
    assert model.reliability() == close(float(first_return(rates, moves)))
