"""Includes, definitions, macros and conditions."""

import pytest

from tests.formats.plantuml.sketching import clean, findings, messages, sketch_of
from umlrel.formats.plantuml import includes

PARTS = {
    "docs/parts/one.iuml": "A -> One¦!include ../../two.iuml",
    "two.iuml": "A -> Two",
    "docs/many.puml": "@startuml¦A -> First¦@enduml¦@startuml(id=last)¦A -> Last¦@enduml",
    "docs/subs.puml": "!startsub S¦A -> In¦!endsub¦A -> Out¦!startsub S¦A -> Too¦!endsub",
    "docs/wide.iuml": "A -> Büro\r\n".encode("utf-16"),
}


@pytest.mark.parametrize(
    ("text", "receivers"),
    [
        ("!include parts/one.iuml", "One Two"),
        ('!$dir = ".."¦!include "$dir/two.iuml"', "Two"),
        ("!include ../two.iuml¦!include_many ../two.iuml", "Two Two"),
        ("!include ../two.iuml¦!include_once ../docs/../two.iuml", "Two"),
        ("!include many.puml", "First"),
        ("!include many.puml!1¦!include many.puml!last", "Last Last"),
        ("!includesub subs.puml!S", "In Too"),
        ("!include subs.puml", "In Out Too"),
        ("!include wide.iuml", "Büro"),
    ],
)
def test_an_include_stands_for_its_lines(text, receivers):
    assert messages(clean(text, PARTS)) == [f"A>{name}" for name in receivers.split()]


def test_an_included_line_has_its_own_place():
    sketch = clean("!include parts/one.iuml", PARTS)
    assert [str(item.location) for item in sketch.items] == ["docs/parts/one.iuml:1", "two.iuml:1"]


@pytest.mark.parametrize(
    ("target", "code"),
    [
        ("https://example.invalid/steps.puml", "include-unread"),
        ("https://example.invalid/styles/lifestyle.puml", "include-unread"),
        ("https://example.invalid/puml-theme-house.puml", "include-skipped"),
        ("https://example.invalid/house.style.iuml", "include-skipped"),
        ("<tupadr3/common>", "include-skipped"),
        ("/two.iuml", "include-unread"),
        ("C:\\two.iuml", "include-unread"),
        ("missing_style.puml", "include-unread"),
        ("many.puml!2", "include-unread"),
    ],
)
def test_what_is_not_opened_is_reported(target, code):
    sketch = sketch_of(f"!include {target}¦A -> B", {**PARTS, "/two.iuml": "A -> Two"})
    assert (messages(sketch), findings(sketch)) == (["A>B"], [("warning", code, 2)])


def chain(length, times):
    return {f"docs/{number}": f"!include {number + 1}¦" * times for number in range(length)}


@pytest.mark.parametrize(
    ("files", "code"),
    [
        ({"docs/0": "!include 1", "docs/1": "!include ./0"}, "include-cycle"),
        ({"docs/0": "!include main.puml"}, "include-cycle"),
        (chain(30, 1), "limit-include"),
        ({**chain(15, 2), "docs/15": ""}, "limit-include"),
        ({"docs/0": b" " * (includes.MOST_BYTES + 1)}, "limit-include"),
    ],
)
def test_includes_cannot_go_on_for_ever(files, code):
    assert [found[:2] for found in findings(sketch_of("!include 0", files))] == [("error", code)]


def test_plain_definitions_are_put_in_for_whole_words():
    sketch = clean(
        '!theme plain¦!pragma teoz true¦!define BANK Giro¦!$red = "#f00"¦!$to = BANK¦!$to ?= "No"'
        '¦!$odds = "90%"¦alt ok [$odds]¦BANKS -[$red]> $to : a\\nBANK%n()b \\¦c¦end'
        "¦!undef BANK¦A -> BANK"
    )
    (operand,) = sketch.items[0].operands
    assert messages(sketch) == ["BANKS>Giro", "A>BANK"]
    assert (operand.guard, operand.items[0].text) == ("ok [90%]", "a Giro b c")


def test_macros_and_conditions_that_touch_only_looks_are_harmless():
    sketch = clean(
        "!function $shade($x) !return $x¦!procedure $unused()¦A -> X¦!endprocedure"
        '¦!$data = {¦"a": "\\"{"¦}¦!ifdef DARK¦skinparam monochrome true¦!$c = "red"¦!else'
        '¦autonumber¦!endif¦skinparam ArrowColor $c¦title $shade("T")¦A -> B¦note left : $data.a'
    )
    assert messages(sketch) == ["A>B"]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("!define CALL(a) a -> B¦CALL(A)", 4),
        ("!definelong BOTH¦A -> B¦!enddefinelong¦BOTH", 6),
        ("$unknown(A)", 3),
        ('%invoke_procedure("$p")', 3),
        ("!$p = 1 + 2¦alt $p¦end", 4),
        ("!if $x¦A -> C¦!endif", 4),
        ("!foreach $x in [1, 2]¦A -> C¦!endfor", 4),
        ("!ifdef X¦!define WHO C¦!endif¦A -> WHO", 6),
        ("!ifdef X¦' umlrel: reliability = 0.9¦!endif", 4),
        ("!ifdef X¦note left : umlrel: reliability = 0.9¦!endif", 4),
        ('!$n = "C"¦!procedure $set()¦!$n = "D"¦!endprocedure¦A -> $n', 7),
        ("!exit", 3),
    ],
)
def test_what_could_hide_a_step_or_a_value_is_an_error(text, line):
    assert findings(sketch_of(f"A -> B : go¦{text}")) == [("error", "macro-unexpanded", line)]


@pytest.mark.parametrize("opening", ["!procedure $p()", "!$data = {"])
def test_a_definition_that_is_never_closed_is_an_error(opening):
    assert findings(sketch_of(f"A -> B¦{opening}¦A -> C")) == [("error", "block-unclosed", 3)]


def test_definitions_of_definitions_do_not_multiply_the_text():
    doubling = "".join(f"!define D{n + 1} D{n} D{n}¦" for n in range(80))
    sketch = sketch_of(f"{doubling}A -> B : D80")
    assert findings(sketch) == [("error", "macro-unexpanded", 82)]


def test_a_value_that_an_included_file_puts_on_nothing_is_reported():
    part = "note over A : umlrel: cost = 1¦A -> B : pay ' umlrel: reliability = 0.9"
    sketch = sketch_of("!include part", {"docs/part": part})
    assert [(found.code, str(found.location)) for found in sketch.log] == [
        ("value-ignored", "docs/part:2")
    ]
