"""Sequence diagrams. Who sends what to whom is as PlantUML 1.2026.8 draws it."""

import pytest

from tests.formats.plantuml.sketching import clean, findings, messages, remarks, sketch_of


@pytest.mark.parametrize(
    ("arrow", "ends", "style"),
    [
        ("A -> B", "A>B", "call"),
        ("A->B:go", "A>B", "call"),
        ("A <- B", "B>A", "call"),
        ("A --> B", "A>B", "dashed"),
        ("A <<-- B", "B>A", "dashed"),
        ("A ->> B", "A>B", "async"),
        ("A -\\ B", "A>B", "call"),
        ("A //- B", "B>A", "async"),
        ("A o->o B", "A>B", "call"),
        ("A -[#red]> B ++ #gold : go", "A>B", "call"),
        ("A -[#red]-> B --", "A>B", "dashed"),
        ("& {start} A ->(10) B", "A>B", "call"),
        ("A ->xB", "A>xB", "call"),
        ("A -> x : go", "A>x", "call"),
        ('"The A" as A -> B as "The B"', "The A>The B", "call"),
        ("[-> A", "_>A", "call"),
        ("[<-- A", "A>_", "dashed"),
        ("A ->] : out", "A>_", "call"),
        ("A <-?", "_>A", "call"),
        ("-> A", "_>A", "call"),
        ("A ->x]", "A>_", "call"),
    ],
)
def test_an_arrow_has_its_direction_and_style(arrow, ends, style):
    sketch = clean(arrow)
    assert (messages(sketch), sketch.items[0].style) == ([ends], style)


def test_a_message_to_several_is_one_to_each_and_a_hidden_arrow_is_none():
    assert messages(clean("A -> B & C : go¦A -[hidden]> C")) == ["A>B", "A>C"]


@pytest.mark.parametrize(
    ("arrow", "code"), [("A ->x B", "cross-as-message"), ("A <-> B", "link-as-arrow")]
)
def test_a_lost_or_two_way_message_is_an_assumption(arrow, code):
    sketch = sketch_of(arrow)
    assert (messages(sketch), findings(sketch)) == (["A>B"], [("assumption", code, 2)])


def test_aliases_go_both_ways_and_only_they_find_a_participant():
    sketch = clean(
        'actor "The\\n**User**" as U #red¦database D as "Store" order 2¦queue Long as Q <<q>>'
        "¦participant P [¦=Big¦----¦one¦]¦U -> D¦U -> Store¦u -> Q"
    )
    assert [(each.name, each.alias, each.is_actor) for each in sketch.participants] == [
        ("The User", "U", True),
        ("Store", "D", False),
        ("Long", "Q", False),
        ("Big one", "P", False),
        ("Store", "", False),
        ("u", "", False),
    ]


@pytest.mark.parametrize(
    ("text", "replies"),
    [
        ("A -> B¦B -> C¦return", ["C>B"]),
        ("A -> B ++¦B -> C¦return", ["B>A"]),
        ("A -> B¦activate B¦B -> C ++¦C --> B --¦B -> D¦return", ["B>A"]),
        ("autoactivate on¦A -> B¦B -> C¦return¦return", ["C>B", "B>A"]),
        ("[-> A ++¦A -> B¦return done", ["A>_"]),
    ],
)
def test_return_answers_the_message_that_began_the_innermost_bar(text, replies):
    sketch = clean(text)
    assert messages(sketch)[-len(replies) :] == replies
    assert sketch.items[-1].style == "reply"


@pytest.mark.parametrize(
    ("opening", "operator", "guards"),
    [
        ("alt#gold #pink in stock [90%]¦else 10%", "alt", ["in stock [90%]", "10%"]),
        ("opt a¦else b", "alt", ["a", "b"]),
        ("loop 2..5", "loop", ["2..5"]),
        ("par2¦also", "par", ["", ""]),
        ("BREAK", "break", [""]),
        ("critical", "critical", [""]),
        ("group Sign in [twice]", "seq", ["Sign in [twice]"]),
        ("group loop [3 times]", "loop", ["3 times"]),
    ],
)
def test_a_fragment_has_its_operator_and_guards(opening, operator, guards):
    (fragment,) = clean(f"{opening}¦A -> B¦end").items
    assert (fragment.operator, [each.guard for each in fragment.operands]) == (operator, guards)


def test_else_in_a_loop_keeps_the_loop_around_the_alternatives():
    sketch = sketch_of("loop 3 times¦A -> B¦else¦A -> C¦end¦A -> D")
    (frame,) = sketch.items[0].operands
    (inside,) = frame.items
    assert (sketch.items[0].operator, frame.guard, inside.operator) == ("loop", "3 times", "alt")
    assert [messages(operand) for operand in inside.operands] == [["A>B"], ["A>C"]]
    assert (len(sketch.items), findings(sketch)) == (2, [("assumption", "else-as-alt", 4)])


def test_a_ref_has_the_title_that_it_shows():
    sketch = clean("ref over A, B : Sign in¦ref over A¦Sign¦out¦end ref")
    assert [reference.title for reference in sketch.items] == ["Sign in", "Sign out"]


def test_free_text_and_looks_hold_no_messages():
    sketch = clean(
        "title¦A -> X¦end title¦skinparam sequence {¦ArrowColor red¦}¦<style>¦a { b c }¦</style>"
        '¦autonumber 10¦box "In" #red¦participant A¦end box¦== A -> X ==¦...¦|||¦A -> B'
        "¦note left¦alt¦A -> X¦{{¦note left¦end note¦}}¦end note¦/' A -> X¦A -> X '/"
        "¦legend right¦A -> X¦endlegend¦newpage¦hide footbox"
    )
    assert (messages(sketch), sketch.title) == (["A>B"], "A -> X")


def test_a_comment_is_on_what_precedes_it_and_a_note_on_what_it_names():
    sketch = clean(
        "' all¦participant A¦' a¦alt x¦' operand¦A -> B /' trailing '/¦activate B¦' message"
        "¦note over B : b\\nmore¦note right : beside¦end¦' fragment¦note across : wide"
    )
    (fragment,) = sketch.items
    (operand,) = fragment.operands
    assert remarks(sketch) == ["all", "wide"]
    assert [remarks(each) for each in sketch.participants] == [["a"], ["b\nmore"]]
    assert (remarks(fragment), remarks(operand)) == (["fragment"], ["operand"])
    assert remarks(operand.items[0]) == ["trailing", "message", "beside"]


def test_values_in_a_note_over_two_are_on_both_as_an_assumption():
    sketch = sketch_of("A -> B¦note over A, B : umlrel: cost = 1")
    assert [remarks(each) for each in sketch.participants] == [["umlrel: cost = 1"]] * 2
    assert findings(sketch) == [("assumption", "note-on-both", 3)]


def test_a_stereotype_with_a_number_is_never_lost():
    sketch = sketch_of(
        "participant A <<reliability=0.99>>¦participant B <<0.9>>¦box X <<reliability=0.5>>"
    )
    assert [remarks(each) for each in sketch.participants] == [
        ["umlrel: reliability=0.99"],
        ["0.9"],
    ]
    assert findings(sketch) == [("warning", "value-ignored", 4)]


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("A => B : go", ("warning", "line-unread", 3)),
        ("participant B ' the bank", ("warning", "line-unread", 3)),
        ("end", ("warning", "line-unread", 3)),
        ("alt x¦A -> B", ("assumption", "block-unclosed", 3)),
        ("note left¦A -> B", ("error", "block-unclosed", 3)),
        ("/' old¦A -> B", ("error", "block-unclosed", 3)),
        ("skinparam x {¦A -> B", ("error", "block-unclosed", 3)),
        ("opt¦" * 61, ("error", "limit-nesting", 63)),
    ],
)
def test_a_mistake_is_reported_at_its_line(text, finding):
    assert findings(sketch_of(f"A -> B : first¦{text}"))[0] == finding
