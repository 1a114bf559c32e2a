import pytest

from tests.formats.mermaid.support import findings, remarks, sketch_of, states


def machine(*lines):
    return sketch_of("\n".join(["stateDiagram-v2", *lines]))


def name(state):
    return state.name or state.kind


def transitions(sketch):
    return [(name(arrow.source), name(arrow.target), arrow.label) for arrow in sketch.arrows]


def tree(regions):
    found = []
    for region in regions:
        found.append([(name(s), tree(s.regions)) if s.regions else name(s) for s in region])
    return found


@pytest.mark.parametrize("header", ["stateDiagram", "stateDiagram-v2"])
def test_transitions(header):
    sketch = sketch_of(f"""
        {header}
        direction LR
        classDef bad fill:#f00,color:white;
        [*]-->Up(warm)
        Up(warm):::bad --> Down:::bad : time: 5 s [90%]
        Down --> [*]; Up(warm) --> [*]: issue #12#59; direction LR
        class Down bad
    """)
    assert transitions(sketch) == [
        ("initial", "Up(warm)", ""),
        ("Up(warm)", "Down", "time: 5 s [90%]"),
        ("Down", "final", ""),
        ("Up(warm)", "final", "issue #12; direction LR"),
    ]
    assert tree(sketch.regions) == [["initial", "Up(warm)", "Down", "final"]]
    assert findings(sketch) == []


def test_names_and_pseudostates():
    sketch = machine(
        'state "Waiting<br>for work" as W',
        "B : Busy",
        "B : with a job",
        "W --> c",
        "state c <<choice>>",
        "state f [[fork]]",
        "state j<<join>>",
    )
    assert [(each.name, each.alias, each.kind) for each in states(sketch.regions)] == [
        ("Waiting for work", "W", "state"),
        ("Busy", "B", "state"),
        ("c", "", "choice"),
        ("f", "", "fork"),
        ("j", "", "join"),
    ]


def test_each_region_has_its_own_start_and_end():
    sketch = machine(
        "[*] --> On",
        "b --> Off",
        "state On {",
        "  [*] --> a",
        "  a --> [*]",
        "  --",
        '  state "Inner one" as In',
        "  {",
        "    [*] --> b }",
        "}",
        "a --> Off",
    )
    inner = ("Inner one", [["b", "initial"]])
    on = ("On", [["initial", "a", "final"], [inner]])
    assert tree(sketch.regions) == [["initial", on, "Off"]]
    assert findings(sketch) == []


def test_a_state_that_two_composites_name_lies_in_the_last():
    sketch = machine("state A {", "x --> y", "}", "state B {", "z --> x", "z --> B", "}")
    assert tree(sketch.regions) == [[("A", [["y"]]), ("B", [["x", "z"]])]]
    assert findings(sketch) == [("state-in-several", 6)]


def test_composites_inside_each_other_are_an_error():
    sketch = machine("[*] --> A", "state A { B }", "state B { A }")
    assert findings(sketch) == [("mermaid-syntax", 2)]
    assert (tree(sketch.regions), sketch.arrows) == ([["initial"]], [])


def test_comments_and_notes():
    sketch = machine(
        "A --> B : go %% trailing",
        "%% transition",
        "A",
        "%% state",
        "B : umlrel: reliability = 0.9",
        "note left of A : one line",
        "note right of A",
        "  X --> Y",
        "",
        "  umlrel: reliability = 0.8",
        "end note",
    )
    first, second = states(sketch.regions)
    assert transitions(sketch) == [("A", "B", "go")]
    assert remarks(sketch.arrows[0]) == ["trailing", "transition"]
    assert [(remark.text, remark.location.line) for remark in first.remarks] == [
        ("state", 5),
        ("one line", 7),
        ("X --> Y", 9),
        ("umlrel: reliability = 0.8", 11),
    ]
    assert remarks(second) == ["umlrel: reliability = 0.9"]


def test_loose_words_are_states_as_mermaid_draws_them_with_a_warning():
    sketch = machine("A --> Not ready")
    assert tree(sketch.regions) == [["A", "Not", "ready"]]
    assert findings(sketch) == [("state-name-split", 2)]


@pytest.mark.parametrize(
    "line",
    [
        "A -> B",
        "half-open --> B",
        "A --> B --> C",
        "A -->",
        '"A b" --> C',
        "state A as B",
        "state A <<history>>",
        "state A {",
        "A {",
        "}",
        "--",
        "note left of A",
    ],
)
def test_what_cannot_be_read_is_an_error(line):
    assert findings(machine("X --> Y", line, "Y --> Z")) == [("mermaid-syntax", 3)]
