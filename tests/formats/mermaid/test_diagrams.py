"""What all kinds of diagram share: the header, front matter, directives, comments and markup."""

import pytest

from tests.formats.mermaid.support import findings, remarks, sketch_of
from umlrel.formats.mermaid import parse
from umlrel.formats.mermaid.markup import plain, plain_lines
from umlrel.formats.text_diagrams.sketches import OtherSketch
from umlrel.model.sources import Source


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("classDiagram\n  A --> B", "class diagram"),
        ("classDiagram-v2\n  A --> B", "class diagram"),
        ("erDiagram\n  A ||--o{ B : has", "entity relationship diagram"),
        ("C4Dynamic\n  Rel(a, b, 'calls')", "C4 diagram"),
        ("block-beta\n  A --> B", "block diagram"),
        ("architecture-beta\n  a:L --> R:b", "architecture diagram"),
        ("gitGraph:\n  commit", "Git graph"),
        ("pie title flowchart\n  'a' : 1", "pie chart"),
        ("mindmap\n  sequenceDiagram", "mind map"),
        ("venn-beta\n  set A", "venn diagram"),
        ("%% nothing yet", "diagram with nothing in it"),
    ],
)
def test_other_kinds_are_no_flows(text, kind):
    sketch = sketch_of(text)
    assert isinstance(sketch, OtherSketch)
    assert (sketch.kind, findings(sketch)) == (kind, [])


def test_no_lines_are_no_flow():
    assert parse([], Source("a.mmd")).kind == "diagram with nothing in it"


@pytest.mark.parametrize(
    ("header", "hint"),
    [("sequenceDiagam", "did you mean 'sequenceDiagram'"), ("zenuml", "'sequenceDiagram'")],
)
def test_a_kind_that_may_be_a_flow_is_not_passed_over_quietly(header, hint):
    sketch = sketch_of(f"%% first\n{header}\nA->>B: x\n%% umlrel: reliability = 0.9")
    assert findings(sketch) == [("mermaid-kind", 2)]
    assert hint in next(iter(sketch.log)).hint
    assert remarks(sketch) == ["first", "umlrel: reliability = 0.9"]


@pytest.mark.parametrize(
    ("values", "lines"),
    [
        ("umlrel:\n  min_reliability: 0.9990\n  share: 40%", [5, 6, 7]),
        ("umlrel:\n  - min_reliability = 0.9990\n  - share = 40%", [5, 6, 7]),
        ("umlrel: {min_reliability: 0.9990, share: 40%}", [5, 5]),
    ],
)
def test_front_matter_gives_the_title_and_values(values, lines):
    top = f'---\ntitle: "Pay: by card"\nconfig:\n  theme: dark\n{values}\n---'
    sketch = sketch_of(f"{top}\nsequenceDiagram\n%% a comment\nA->>B: x")
    assert (sketch.title, findings(sketch)) == ("Pay: by card", [])
    given = ["umlrel: min_reliability = 0.9990", "umlrel: share = 40%"]
    assert remarks(sketch)[-3:] == [*given, "a comment"]
    assert [remark.location.line for remark in sketch.remarks[:-1]] == lines


def test_a_title_in_the_diagram_wins():
    assert sketch_of("---\ntitle: Old\n---\nsequenceDiagram\ntitle: New").title == "New"


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("---\nconfig: 1\ntitle: a: b\n---\nflowchart\nA", ("yaml-malformed", 3)),
        ("---\numlrel:\n  share: [1, 2]\n---\nflowchart\nA", ("yaml-shape", 3)),
        ("---\nflowchart\nA", ("mermaid-syntax", 1)),
        ("flowchart\n%%{init: {}\nA --> B", ("mermaid-syntax", 2)),
        ("flowchart\naccDescr {\nA --> B", ("mermaid-syntax", 2)),
    ],
)
def test_what_is_broken_around_a_diagram_is_an_error_at_its_line(text, found):
    assert findings(sketch_of(text)) == [found]


def test_directives_and_text_for_screen_readers_hold_no_elements():
    sketch = sketch_of("""
        %%{init: {
            "theme": "A->>B: x"
        }}%%
        %%{wrap}%% sequenceDiagram
        accTitle: A->>B: x; y
        accDescr {
            A->>B: x
        }
        C->>D: y
    """)
    assert [(item.text, item.location.line) for item in sketch.items] == [("y", 9)]
    assert (sketch.title, findings(sketch)) == ("", [])


@pytest.mark.parametrize(
    ("label", "shown"),
    [
        ("Order<br/>service <BR> two\\nthree", "Order service two three"),
        ("\"<b>Bold</b> <span class='x'>text</span>\"", "Bold text"),
        ("List<Order> < 5", "List<Order> < 5"),
        ('"`**Pay** _by_ snake_case_name`"', "Pay by snake_case_name"),
        ("fa:fa-user Clerk", "Clerk"),
        ("#quot;a#quot; #35;1#59; &amp; &#9829; #nothing;", '"a" #1; & ♥ #nothing;'),
        ("#lt;b#gt;", "<b>"),
        ("nowrap: 2 * 3 * 4", "2 * 3 * 4"),
        ('"a" or "b"', '"a" or "b"'),
    ],
)
def test_a_label_is_what_is_shown(label, shown):
    assert plain(label) == shown


def test_a_note_keeps_its_lines():
    assert plain_lines(" Slow <br/> umlrel: reliability = 0.9") == "Slow\numlrel: reliability = 0.9"
