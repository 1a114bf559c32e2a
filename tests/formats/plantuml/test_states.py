"""State diagrams. Where a state lies is as PlantUML 1.2026.8 draws it."""

import pytest

from tests.formats.plantuml.sketching import arrows, clean, findings, remarks, sketch_of, states


def outline(regions):
    """As in `initial A(B | C)`."""
    shown = []
    for region in regions:
        words = []
        for state in region:
            inside = f"({outline(state.regions)})" if state.regions else ""
            words.append((state.name or state.kind) + inside)
        shown.append(" ".join(words))
    return " | ".join(shown)


def test_transitions_go_either_way_and_hidden_ones_are_none():
    sketch = clean(
        "[*] -> A¦A -down[#red]-> B : go [90%]¦C <-left- A:back¦B -[hidden]-> C¦C --> [*]"
    )
    assert arrows(sketch) == ["A [back] C", "A [go [90%]] B", "C > final", "initial > A"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("state A {¦[*] --> X¦X --> [*]¦}¦[*] --> A", "A(initial X final) initial"),
        ("state A {¦[*] --> X¦--¦[*] --> Y¦}", "A(initial X | initial Y)"),
        ("[*] --> X¦state A {¦state X¦}", "initial A(X)"),
        ("state A {¦Y --> B¦}¦state B {¦state Z¦}", "A(Y) B(Z)"),
        ("state A {¦state X¦}¦state B {¦X --> Y¦}", "A(X) B(Y)"),
        ("state A {¦state X¦}¦[*] --> A.X", "A(X) initial"),
        ("state A begin¦X --> [H]¦end state¦B --> A[H*]", "A(X history) B"),
        ('state "Long" as L¦state M as "More"¦[*] --> Long', "Long More initial Long"),
    ],
)
def test_a_state_lies_where_it_is_declared_or_else_first_named(text, expected):
    assert outline(clean(text).regions) == expected


@pytest.mark.parametrize("line", ["B : waits", "state B"])
def test_a_state_that_the_two_generations_draw_in_different_places_is_an_assumption(line):
    sketch = sketch_of(f"state A {{¦Y --> B¦}}¦{line}")
    assert outline(sketch.regions) == "A(Y) B"
    assert findings(sketch) == [("assumption", "state-moved", 5)]


def test_a_stereotype_gives_the_kind_and_arrows_tell_a_fork_from_a_join():
    sketch = clean(
        "state c <<choice>>¦state s <<start>>¦state e <<end>>¦state h <<history*>>"
        "¦state i <<entryPoint>>¦state o <<exitPoint>>¦state x <<mine>>¦state j <<fork>>"
        "¦x --> j¦c --> j¦==f== --> x¦==f== --> c"
    )
    kinds = " ".join(state.kind for state in states(sketch.regions))
    assert kinds == "choice initial final history entry_point exit_point state join fork"


def test_descriptions_and_notes_are_remarks():
    sketch = clean(
        "state A <<reliability=0.9>> : one¦A : two¦[*] --> A¦' arrow¦note on link : link"
        '¦note left of A¦three¦end note¦note "four" as N¦N --> A¦note "free" as M'
    )
    (arrow,) = sketch.arrows
    assert remarks(arrow.target) == ["one", "umlrel: reliability=0.9", "two", "three", "four"]
    assert (remarks(arrow), remarks(sketch)) == (["arrow", "link"], ["free"])


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("A -- B", ("warning", "line-unread", 3)),
        ("remove A", ("warning", "line-unread", 3)),
        ("state B {", ("assumption", "block-unclosed", 3)),
        ("".join(f"state S{depth} {{¦" for depth in range(61)), ("error", "limit-nesting", 63)),
    ],
)
def test_a_mistake_is_reported_at_its_line(text, finding):
    assert findings(sketch_of(f"[*] --> A¦{text}"))[0] == finding
