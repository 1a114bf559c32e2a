"""Any text ends in a sketch that holds together, with diagnostics if need be."""

import random

import pytest

from tests.formats.plantuml.sketching import events, sketch_of, states
from umlrel.formats.text_diagrams.sketches import (
    ActivitySketch,
    Message,
    SequenceSketch,
    StateSketch,
)

COMMON = (
    "' umlrel: cost = 1¦/' a¦b '/¦note left : x¦note right¦end note¦note on link : x¦title T¦}"
    '¦!include part¦!include main.puml¦!define A B¦!$x = "a"¦!if $x¦!endif¦skinparam x {¦{{¦}}'
)
LINES = [
    'actor "A a" as A <<cost=1>>¦A -> B ++ : go¦B <<-[#red]- A¦[-> A¦A ->x]¦A -> B & C¦return x'
    "¦alt a¦else b¦loop 3¦group g¦end¦ref over A, B : r¦note over A, B : n¦deactivate B",
    "start¦:a;¦:b¦c>¦if (a) then (b)¦(n) elseif (c)¦else (d)¦endif¦while (a)¦endwhile (b)¦repeat"
    "¦backward :b;¦repeat while (a) is (b)¦break¦fork¦fork again¦end fork¦switch (a)¦case (b)"
    "¦endswitch¦(A)¦detach¦label l¦goto l¦|L|¦partition P {¦-> 5%;¦-[hidden]->¦stop",
    '(*) --> a¦a <<cost=1>> -->[g] "b" as c¦--> ===B===¦--> if "x" as d then¦else¦endif'
    '¦partition a {¦--> "long¦text" in P¦d -[hidden]-> (*)',
    '[*] --> A¦A --> [*] : t¦state A {¦state "B b" as B <<choice>>¦state A.B {¦--¦A : text¦'
    'B <-- A[H]¦[H] --> ==F==¦A.B.C --> B¦note "n" as N¦N --> A¦state B {',
]


def mutated(line, chance):
    if chance.random() < 0.85:
        return line
    start, end = chance.randrange(len(line) + 1), chance.randrange(len(line) + 1)
    return (
        line[:start]
        + chance.choice(['"', "(", ")", ":", ";", "\\", "#", "[", "<<", ""])
        + line[end:]
    )


def random_text(seed):
    chance = random.Random(seed)
    own = LINES[seed % len(LINES)].split("¦")
    lines = chance.choices(own * 6 + COMMON.split("¦"), k=chance.randrange(25))
    return "¦".join(mutated(line, chance) for line in [own[0], *lines])


def check_that_it_holds_together(sketch):
    if isinstance(sketch, SequenceSketch):
        for event in events(sketch.items):
            if isinstance(event, Message):
                ends = {event.sender, event.receiver} - {None}
                assert ends and ends <= set(sketch.participants)
    elif isinstance(sketch, ActivitySketch | StateSketch):
        is_activity = isinstance(sketch, ActivitySketch)
        parts = sketch.nodes if is_activity else list(states(sketch.regions))
        assert len(parts) == len(set(parts))
        for arrow in sketch.arrows:
            assert {arrow.source, arrow.target} <= set(parts)


def test_jumbled_lines_give_a_sketch():
    for seed in range(600):
        check_that_it_holds_together(sketch_of(random_text(seed), {"docs/part": "A -> B"}))


@pytest.mark.parametrize(
    "piece", ["<<", "[[", "(", ") is (", "#a ", '"a" ', "-", "; <<", "/'", "**"]
)
def test_a_very_long_line_does_not_stall(piece):
    """With a pattern that backtracks, this would take hours."""
    for start in ("A -> B ", "note ", "state A ", ":", "if (", "(*) --> "):
        check_that_it_holds_together(sketch_of(start + piece * 20_000 + "?"))
