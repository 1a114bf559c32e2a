import pytest

from tests.formats.mermaid.support import findings, remarks, sketch_of


def whole_chart(*lines):
    return sketch_of("\n".join(["flowchart TD", *lines]))


def chart(*lines):
    """Without the initial node that is put before the first box."""
    sketch = whole_chart(*lines)
    added = [node for node in sketch.nodes if node.kind == "initial" and not node.name]
    sketch.nodes = [node for node in sketch.nodes if node not in added]
    sketch.arrows = [arrow for arrow in sketch.arrows if arrow.source not in added]
    return sketch


def arrows(sketch):
    found = []
    for arrow in sketch.arrows:
        source, target = (end.name or end.kind for end in (arrow.source, arrow.target))
        found.append(f"{source} > {target} {arrow.label}".strip())
    return found


def kinds(sketch):
    return {node.name: node.kind for node in sketch.nodes}


@pytest.mark.parametrize(
    "shape",
    [
        "[a b]",
        "(a b)",
        "([a b])",
        "[[a b]]",
        "[(a b)]",
        "((a b))",
        "(((a b)))",
        "(-a b-)",
        ">a b]",
        "{{a b}}",
        "[/a b/]",
        "[\\a b\\]",
        '[/"a b"\\]',
        "[|borders:lt|a b]",
        "[a\n%% a comment\n  b]",
        '["`**a**\nb`"]:::red',
        '["<a href="x">a</a> b"]',
        '@{ shape: docs, label: "a b" }',
        "@{\n  label: a b\n  shape: cyl\n}",
    ],
)
def test_a_box_of_any_plain_shape_is_an_action(shape):
    sketch = chart(f"A{shape}-->B")
    assert [(node.kind, node.name, node.alias) for node in sketch.nodes] == [
        ("action", "a b", "A"),
        ("action", "B", ""),
    ]
    assert findings(sketch) == []


def test_shapes_with_a_meaning():
    sketch = chart(
        "s@{ shape: start } --> f@{ shape: fork } --> a & b --> j@{ shape: fork } --> old{old}",
        "old --> new@{ shape: diam } & m@{ shape: junction }",
        "new --> m --> e@{ shape: stop }",
    )
    assert kinds(sketch) == {
        "s": "initial",
        "f": "fork",
        "a": "action",
        "b": "action",
        "j": "join",
        "old": "decision",
        "new": "decision",
        "m": "merge",
        "e": "final",
    }
    assert findings(sketch) == []


@pytest.mark.parametrize(
    ("link", "label"),
    [
        ("-->", ""),
        (" ----> ", ""),
        ("==>", ""),
        ("-.->", ""),
        (" -..-> ", ""),
        ("\n  --> ", ""),
        (" e1@--> ", ""),
        ("-->|90%|", "90%"),
        (' --> |"ok; [90%]"| ', "ok; [90%]"),
        ("-- no-->", "no"),
        (" -- re-try ---> ", "re-try"),
        (' -- "a --> b" --> ', "a --> b"),
        (" == a=b ==> ", "a=b"),
        (" -. v1.2 .-> ", "v1.2"),
    ],
)
def test_arrows(link, label):
    sketch = chart(f"a.1{link}b-2;")
    assert (arrows(sketch), findings(sketch)) == ([f"a.1 > b-2 {label}".strip()], [])


@pytest.mark.parametrize(
    "link", ["---", "===", "-.-", "<-->", "<-.->", "--x", "o--o", "-- t ---", "<-- t -->"]
)
def test_any_other_link_is_a_guess_and_a_sign_of_structure(link):
    sketch = chart("A{A} --> B & C", f"B {link} D")
    assert arrows(sketch)[-1].startswith("B > D")
    assert findings(sketch) == [("link-as-arrow", 3)]
    assert not sketch.is_surely_a_flow


def test_an_o_after_a_link_is_its_head():
    sketch = chart("dev---ops")
    assert arrows(sketch) == ["dev > ps"]
    assert "put a space" in next(iter(sketch.log)).hint


def test_an_ampersand_multiplies_links():
    sketch = chart("A & B --> C & D -->|x| E&F")
    assert arrows(sketch) == ["A > C", "A > D", "B > C", "B > D", "C > E&F x", "D > E&F x"]


def test_layout_and_looks_add_nothing():
    sketch = chart(
        "classDef red fill:#f00,stroke:red; A e1@--> B",
        "x-->End[go direction LR] ~~~ A",
        "e1@{ animate: true }",
        "style Typo fill:#f00;stroke:#333;",
        "class A,B red",
        "linkStyle default stroke:red",
        'click A "https://example.org/?a;b" "-->" _blank',
    )
    assert arrows(sketch) == ["A > B", "x > go direction LR"]
    assert (len(sketch.nodes), findings(sketch)) == (4, [])


def test_a_box_lies_in_the_first_subgraph_to_end_that_names_it():
    sketch = chart(
        "A --> B",
        "subgraph outer [The shop]",
        "  B --> C",
        "  subgraph Card payment",
        "    direction LR",
        "    C",
        "  end",
        "end",
        'subgraph "Late"; B --> D; end',
    )
    homes = {node.name: node.partition and node.partition.name for node in sketch.nodes}
    assert homes == {"A": None, "B": "The shop", "C": "Card payment", "D": "Late"}
    assert sketch.partitions[1].outer is sketch.partitions[0]
    assert not any(partition.is_swimlane for partition in sketch.partitions)


def test_the_outermost_subgraphs_of_a_swimlane_diagram_are_lanes():
    sketch = sketch_of("swimlane-beta LR\nsubgraph Clerk\nsubgraph Desk\nA\nend\nend")
    assert [partition.is_swimlane for partition in sketch.partitions] == [True, False]


def test_a_link_to_a_subgraph_joins_its_first_and_last_boxes():
    sketch = chart(
        "A -->|go| one --> two --> empty",
        "subgraph one; q{q} --> yes & no; end",
        "subgraph two; left --> inner; right; subgraph inner; x --> y; end; end",
        "subgraph empty [Nothing inside]; end",
    )
    assert sorted(arrows(sketch)) == [
        "A > q go",
        "fork > left",
        "fork > right",
        "left > x",
        "no > fork",
        "q > no",
        "q > yes",
        "right > Nothing inside",
        "x > y",
        "y > Nothing inside",
        "yes > fork",
    ]
    assert set(findings(sketch)) == {("link-to-subgraph", 2), ("link-to-subgraph", 4)}


@pytest.mark.parametrize(
    ("lines", "is_flow"),
    [
        ("A --> Q{Q} --> B & C", True),
        ("A --> Q{Q} --> B & C; B --> Q", True),
        ("A --> B --> C", False),
        ("A --> Q{Q} --> B", False),
        ("A & B --> Q{Q} --> C & D", False),
        ("A --> Q{Q} --> B & C; Legend", False),
        ("A --> Q{Q} --> A & B", False),
        ("A --> Q{{Q}} --> B & C", False),
    ],
)
def test_a_sure_flow_has_one_start_and_a_diamond_that_branches(lines, is_flow):
    assert chart(lines).is_surely_a_flow is is_flow


@pytest.mark.parametrize(
    ("links", "guess"),
    [
        ("A --> B & C", "all 2 links out of 'A' are taken to be followed"),
        ("A -->|uses| B; A --> C", "the labelled links out of 'A' are taken for alternatives"),
        ('A -->|"ok [90%]"| B; A --> C', None),
        ("A{A} --> B & C", None),
    ],
)
def test_a_fan_out_from_a_box_is_a_guess(links, guess):
    found = [(each.severity, each.message) for each in chart(links).log]
    assert found == ([("assumption", guess)] if guess else [])


def test_start_and_end_are_no_steps_unless_they_have_values():
    sketch = chart(
        "S[Start] --> Stop --> Q{Q} --> E(END) & Done & R([Return 404])",
        "Done",
        "%% umlrel: reliability = 0.9",
    )
    assert kinds(sketch) == {
        "Start": "initial",
        "Stop": "action",
        "Q": "decision",
        "END": "final",
        "Done": "action",
        "Return 404": "action",
    }
    assert findings(sketch) == [("start-or-end", 2), ("start-or-end", 2)]


@pytest.mark.parametrize(
    ("links", "is_marked", "found"),
    [
        ("A --> B", True, []),
        ("A --> Q{Q} --> A & B", True, [("implicit-start", 2)]),
        ("A --> Q{Q} --> A & B; Input --> A", False, []),
        ("A & B --> C", False, []),
    ],
)
def test_a_flow_starts_at_its_first_box_if_no_other_could_start_it(links, is_marked, found):
    sketch = whole_chart(links)
    assert ("initial > A" in arrows(sketch)) is is_marked
    assert findings(sketch) == found


def test_comments_and_notes():
    sketch = chart(
        "subgraph S",
        "  %% subgraph",
        "  A[Pay]",
        "  %% box",
        "  A --> B --> C %% trailing",
        "  %% link",
        "  C --> D & E",
        "  %% of which link?",
        "end",
        'N@{ shape: comment, label: "note" } -.- B',
    )
    assert remarks(sketch.partitions[0]) == ["subgraph"]
    assert [remarks(node) for node in sketch.nodes] == [["box"], ["note"], [], [], []]
    assert [remarks(arrow) for arrow in sketch.arrows] == [[], ["trailing", "link"], [], []]


@pytest.mark.parametrize(
    "line",
    [
        "A[f(x)] --> B",
        "A [text] --> B",
        "A -->|ok [90%]| B",
        "A -> B",
        "A <-- B --",
        "A --> B C --> D",
        'A["open] --> B',
        "A@{ shape: rect",
        "A -. text",
        "class --> B",
        "subgraph S",
        "end",
    ],
)
def test_what_cannot_be_read_is_an_error_and_no_value_is_lost(line):
    sketch = chart("X --> Y", line, "Z", "%% umlrel: reliability = 0.9")
    assert findings(sketch) == [("mermaid-syntax", 3)]
    items = [*sketch.nodes, *sketch.arrows]
    assert any(item.remarks for item in items)
