"""Activity diagrams in both syntaxes, as graphs."""

import pytest

from tests.formats.plantuml.sketching import arrows, clean, findings, remarks, sketch_of


def graph(text):
    return sorted(text.split(", "))


def actions(sketch):
    return [node.name for node in sketch.nodes if node.kind == "action"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":a;¦-> go;¦:b;", "initial > a, a [go] b, b > final"),
        ("- a¦- b", "initial > a, a > b, b > final"),
        (
            "if (f(x)?) then (90%)¦:a;¦else (no)¦:b;¦endif¦end",
            "initial > f(x)?, f(x)? [90%] a, f(x)? [no] b, a > merge, b > merge, "
            "merge > flow_final",
        ),
        (
            "if (x¦y) is (yes) then¦:a;¦stop¦(no) elseif (z) then (too)¦:b;¦kill¦endif¦:c;",
            "initial > x y, x y [yes] a, a > final, x y [no] z, z [too] b, b > flow_final, "
            "z > c, c > final",
        ),
        (
            "switch (x)¦case (1)¦:a;¦case (2)¦case (3)¦stop¦endswitch",
            "initial > x, x [1] a, x [2] merge, x [3] final, a > merge, merge > final",
        ),
        (
            "while (x) is (yes)¦:a;¦backward :b;¦endwhile (no)",
            "initial > merge, merge > x, x [yes] a, a > b, b > merge, x [no] final",
        ),
        (
            "repeat :a;¦backward :b; (back)¦repeat while (x) is (10%) not (no)¦stop",
            "initial > merge, merge > a, a > x, x [10%] b, b [back] merge, x [no] final",
        ),
        (
            "repeat¦if (x) then¦break¦endif¦:a;¦repeat while (y)¦:b;",
            "initial > merge, merge > x, x [then] merge, x > a, a > y, y [again] merge, "
            "y [done] merge, "
            "merge > b, b > final",
        ),
        (
            "while (x)¦:a;¦endwhile¦-[hidden]->¦detach",
            "initial > merge, merge > x, x > a, a > merge",
        ),
        (
            "fork¦:a;¦fork again¦:b;¦fork again¦:c;¦detach¦end fork {and}",
            "initial > fork, fork > a, fork > b, fork > c, a > join, b > join, c > flow_final, "
            "join > final",
        ),
        (
            "fork¦:a;¦fork again¦:b;¦end merge",
            "initial > fork, fork > a, fork > b, a > merge, b > merge, merge > final",
        ),
        (
            "start¦label top¦:a;¦if (x) then (again)¦goto top¦endif¦goto out¦label out",
            "initial > top, top > a, a > x, x [again] top, x > out, out > final",
        ),
        (
            ":a;¦(A)¦detach¦(A)¦:b;",
            "initial > a, a > (A), (A) > (A), (A) > b, b > final",
        ),
        (
            "if (x) then (90%)¦-> ok;¦stop¦else (no)¦-[#red]-> 10%;¦end¦endif",
            "initial > x, x [ok [90%]] final, x [no [10%]] flow_final",
        ),
        (
            '(*) --> "a b" as ab¦--> [go] c d¦ab -left-> (*)¦"c d" ..> ab',
            "initial > a b, a b [go] c d, a b > final, c d > a b",
        ),
        (
            '(*) --> if "x" then¦-->[90%] a¦else¦-->[no] "b¦c"¦endif¦--> (*)',
            "initial > x, x [90%] a, x [no] b c, b c > final",
        ),
    ],
)
def test_a_construct_has_its_graph(text, expected):
    assert arrows(clean(text)) == graph(expected)


def test_a_legacy_bar_is_a_fork_or_a_join_by_its_arrows():
    sketch = clean("(*) --> ===F===¦--> a¦--> ===J===¦===F=== --> b¦--> ===J===¦--> (*)")
    kinds = {node.name: node.kind for node in sketch.nodes}
    assert (kinds["F"], kinds["J"]) == ("fork", "join")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("#pink:a;¦:b; <<#red;line:blue>>¦<<x>>:c;", ["a", "b", "c"]),
        (":a>¦:b<¦:c|¦note left : x¦:d/¦:e]¦:f}¦stop", ["a", "b", "c", "d", "e", "f"]),
        (":<b>a</b>¦list[0]¦| b | c |¦' not text;¦d;", ["a list[0] | b | c | d"]),
        (":a¦{{¦start¦:b;¦}}¦c;", ["a c"]),
        (":**a** //b// [[https://c.example d]] <U+0041> http://e//f;", ["a b d A http://e//f"]),
    ],
)
def test_an_action_ends_as_either_generation_lets_it(text, names):
    assert actions(clean(f"start¦{text}")) == names


def test_a_swimlane_outranks_a_group():
    sketch = clean(
        'partition "Out" #red {¦group In¦:a;¦end group¦:b;¦|#pink|w| Web¦:c;¦}¦|Db|¦:d;¦|w|¦:e;'
    )
    homes = [node.partition for node in sketch.nodes if node.kind == "action"]
    assert [home.name for home in homes] == ["In", "Out", "Web", "Db", "Web"]
    assert [home.is_swimlane for home in homes] == [False, False, True, True, True]
    assert homes[0].outer is homes[1]


def test_a_legacy_node_lies_in_the_partition_that_first_names_it():
    sketch = clean("(*) --> a¦partition P {¦a --> b¦}¦b --> c in Q")
    assert [node.partition and node.partition.name for node in sketch.nodes[1:]] == [None, "P", "Q"]


def test_a_comment_after_a_branch_is_on_its_arrow():
    sketch = clean(
        "|Web|¦' lane¦repeat¦if (x) then¦' then¦:a;¦note right : action¦else¦' else¦endif"
        "¦repeat while (y)¦' again"
    )
    noted = {}
    for arrow in sketch.arrows:
        noted.update(dict.fromkeys(remarks(arrow), (arrow.source.name, arrow.target.kind)))
    assert noted == {"then": ("x", "action"), "else": ("x", "merge"), "again": ("y", "merge")}
    assert remarks(sketch.partitions[0]) == ["lane"]
    assert [remarks(node) for node in sketch.nodes if node.name == "a"] == [["action"]]


def test_a_legacy_line_shares_its_remarks_between_the_arrow_and_its_ends():
    sketch = clean(
        "(*) --> a¦a <<cost=1>> --> b <<cost=2>>¦' umlrel: probability = 0.5¦' umlrel: cost = 3"
        "¦note on link : guard"
    )
    arrow = sketch.arrows[1]
    assert remarks(arrow.source) == ["umlrel: cost=1"]
    assert remarks(arrow) == ["umlrel: probability = 0.5", "guard"]
    assert remarks(arrow.target) == ["umlrel: cost=2", "umlrel: cost = 3"]


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("split¦:a;¦split again¦:b;¦end split", ("assumption", "split-as-fork", 3)),
        ("fork¦:a;¦fork again¦:b;¦end merge {or}", ("assumption", "join-condition", 7)),
        (":a;¦-[hidden]->¦:b;", ("assumption", "arrow-hidden", 4)),
        (
            "if (x) then (50%)¦elseif (y) then (30%)¦endif",
            ("assumption", "elseif-probability", 4),
        ),
        ("if (x) then¦:a;", ("assumption", "block-unclosed", 3)),
        (":a; ' a comment¦:b;", ("warning", "text-runs-on", 4)),
        (":a¦b", ("error", "block-unclosed", 3)),
        ("endif", ("error", "block-mismatched", 3)),
        ("if (x) then¦else¦else¦endif", ("error", "block-mismatched", 5)),
        ("goto nowhere", ("error", "jump-unmatched", 3)),
        ("label x¦label x¦goto x", ("error", "jump-unmatched", 5)),
        ("(A)¦:a;¦(A)¦:b;", ("error", "jump-unmatched", 5)),
        (":a;¦(A)¦detach", ("warning", "jump-unmatched", 4)),
        ("break", ("warning", "jump-unmatched", 3)),
        ("pay the bill", ("warning", "line-unread", 3)),
    ],
)
def test_a_doubt_is_reported_at_its_line(text, finding):
    assert findings(sketch_of(f"start¦{text}")) == [finding]


def test_a_legacy_arrow_to_a_partition_is_reported():
    sketch = sketch_of("(*) --> P¦partition P {¦a --> b¦}")
    assert findings(sketch) == [("warning", "arrow-to-partition", 2)]


def test_a_probability_after_a_legacy_if_is_not_given_to_the_arrow_into_it():
    sketch = clean('(*) --> if "x" then¦\' umlrel: probability = 0.9¦--> a¦endif')
    assert [remarks(arrow) for arrow in sketch.arrows] == [[], []]
    assert remarks(sketch.arrows[0].target) == ["umlrel: probability = 0.9"]


def test_unlabelled_legacy_arrows_out_of_an_action_are_a_fork_as_an_assumption():
    assert findings(sketch_of("(*) --> a¦a --> b¦a --> c")) == [("assumption", "fan-out", 4)]
