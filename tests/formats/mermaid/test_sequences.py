import pytest

from tests.formats.mermaid.support import findings, remarks, sketch_of
from umlrel.formats.text_diagrams.sketches import Message


def sequence(*lines):
    return sketch_of("\n".join(["sequenceDiagram", *lines]))


def outline(items):
    """A message's text, or a fragment's operator with the guard and outline of each operand."""
    found = []
    for item in items:
        if isinstance(item, Message):
            found.append(item.text)
        else:
            operands = [(operand.guard, outline(operand.items)) for operand in item.operands]
            found.append((item.operator, operands))
    return found


@pytest.mark.parametrize(
    ("written", "style", "code"),
    [
        ("A->>B", "call", None),
        ("A -> B", "call", None),
        ("A->>+B", "call", None),
        ("A-->>- B", "dashed", None),
        ("A-->B", "dashed", None),
        ("A-)B", "async", None),
        ("A--)B", "dashed", None),
        ("A()->>()B", "call", None),
        ("A-|\\B", "call", None),
        ("A--//B", "dashed", None),
        ("B/|-A", "call", None),
        ("B\\\\--A", "dashed", None),
        ("A-xB", "call", "cross-as-message"),
        ("A--xB", "dashed", "cross-as-message"),
        ("A<<->>B", "call", "link-as-arrow"),
        ("A<<-->>B", "dashed", "link-as-arrow"),
    ],
)
def test_arrows(written, style, code):
    sketch = sequence(f"{written}: get: it -> now")
    [message] = sketch.items
    assert (message.sender.name, message.receiver.name) == ("A", "B")
    assert (message.text, message.style) == ("get: it -> now", style)
    assert findings(sketch) == ([(code, 2)] if code else [])


def test_participants():
    sketch = sequence(
        "box Aqua Front",
        "actor U as The<br/>user",
        "end",
        'participant DB@{ "type": "database", "alias": "Orders, old" }',
        'participant Op@{ "type": "actor", "alias": "hidden" } as Operator',
        "Web shop->>ray-x: x",
        "PARTICIPANT ray-x AS Scanner",
        "create actor New",
        "endpoint->>loop-2: x",
        "u->>U: x",
        '"Shop"->>Till#35;1: x',
        "destroy New",
        "activate Nobody",
        "link U: Wiki @ https://example.org",
        "autonumber 10 5",
    )
    assert [(each.name, each.alias, each.is_actor) for each in sketch.participants] == [
        ("The user", "U", True),
        ("Orders, old", "DB", False),
        ("Operator", "Op", True),
        ("Web shop", "", False),
        ("Scanner", "ray-x", False),
        ("New", "", True),
        ("endpoint", "", False),
        ("loop-2", "", False),
        ("u", "", False),
        ("Shop", '"Shop"', False),
        ("Till#1", "Till#35;1", False),
    ]
    assert findings(sketch) == []


def test_a_semicolon_ends_a_statement_and_a_hash_the_line():
    sketch = sequence("A->>B: one; B->>C: two#59; more;", "A->>B: three # B->>C: no; B->>C: no")
    assert outline(sketch.items) == ["one", "two; more", "three"]


def test_fragments_nest_and_a_rect_is_none():
    sketch = sequence(
        "loop 2..5",
        "  rect rgb(0, 0, 255)",
        "    alt in stock [90%]; A->>B: a; else; break 1%; A->>B: b; end; end",
        "  end",
        "  par_over x; A->>B: c; and y; opt; A->>B: d; end; end",
        "end",
        "A->>B: e",
    )
    alt = ("alt", [("in stock [90%]", ["a"]), ("", [("break", [("1%", ["b"])])])])
    par = ("par", [("x", ["c"]), ("y", [("opt", [("", ["d"])])])])
    assert outline(sketch.items) == [("loop", [("2..5", [alt, par])]), "e"]
    assert findings(sketch) == []


def test_the_options_of_critical_are_alternatives():
    sketch = sequence("critical up; A->>B: a; option down; A->>B: b; end; critical; A->>B: c; end")
    assert outline(sketch.items) == [
        ("alt", [("up", ["a"]), ("down", ["b"])]),
        ("critical", [("", ["c"])]),
    ]


def test_a_comment_belongs_to_the_element_before_it_and_a_note_to_its_participant():
    sketch = sequence(
        "%% diagram",
        "participant A",
        "%% declared",
        "alt x %% beside",
        "  %% operand",
        "  A->>B: get %% trailing",
        "  activate B",
        "  Note right of B: first<br>second",
        "  %% message",
        "end",
        "%% fragment",
        "rect red",
        "%% nobody's",
        "end",
    )
    [fragment] = sketch.items
    [operand] = fragment.operands
    [message] = operand.items
    assert remarks(sketch) == ["diagram"]
    assert [remarks(each) for each in sketch.participants] == [["declared"], ["first\nsecond"]]
    assert (operand.guard, remarks(operand)) == ("x", ["beside", "operand"])
    assert (message.text, remarks(message)) == ("get", ["trailing", "message"])
    assert remarks(fragment) == ["fragment"]


def test_a_value_in_a_note_over_two_is_an_assumption():
    sketch = sequence("Note over A,B: prose", "Note over A, B: umlrel: reliability = 0.9")
    both = ["prose", "umlrel: reliability = 0.9"]
    assert [remarks(each) for each in sketch.participants] == [both, both]
    assert findings(sketch) == [("note-on-both", 3)]


@pytest.mark.parametrize(
    "line",
    [
        "A->>B",
        "A->>: x",
        "A--->>B: x",
        "A->>B->>C: x",
        "A<-B: x",
        "Note over A: one; two",
        "Note A: x",
        "participant A:B",
        "Actor ->> B: x",
        "Details page-)B: x",
        "autonumber A->>B: x",
        "== PlantUML ==",
        "end",
        "loop",
        "rect red",
        "else",
        "opt; else",
        "alt; rect red; else",
        "alt; end alt",
    ],
)
def test_what_mermaid_refuses_is_an_error_and_the_rest_is_still_read(line):
    sketch = sequence("X->>Y: before", line, "Y->>Z: after")
    assert set(findings(sketch)) == {("mermaid-syntax", 3)}
    assert sketch.participants[-1].name == "Z"
