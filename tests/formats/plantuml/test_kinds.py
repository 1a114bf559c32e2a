"""Which kind of diagram a text is."""

import pytest

from tests.formats.plantuml.sketching import lines_of, sketch_of
from umlrel.formats.plantuml import parse
from umlrel.formats.text_diagrams.sketches import OtherSketch, SequenceSketch
from umlrel.model.sources import Source


@pytest.mark.parametrize(
    "text",
    [
        "class A¦A -> B : uses",
        "enum Phase {¦start¦stop¦}",
        "node N [¦start¦:a;¦]",
        "A <|-- B",
        "A --> B¦B ..> C",
        "A -down-> B : uses",
        "a --> b¦note on link : why",
        "[Web] --> [Store]",
        "actor User¦User --> (Pay)",
        ":User: --> (Pay)",
        'package "P" {¦A -> B : x¦B -> C : y¦}',
        'robust "Web" as W¦@0¦W is Idle',
        "entity Order {¦* id¦}",
        '!include <C4/C4_Container>¦Person(a, "A")¦Rel(a, b, "uses")',
        "!define Table(name) class name¦Table(user)",
        "salt¦{¦[OK]¦}",
        "title Nothing yet",
        "",
    ],
)
def test_no_other_kind_is_taken_for_a_flow(text):
    assert isinstance(sketch_of(text), OtherSketch)


def test_another_language_is_named():
    sketch = parse(lines_of("@startjson\nA -> B\n@endjson", "a.puml"), Source("a.puml", {}))
    assert sketch.kind == "json diagram"


def test_a_block_needs_no_start_line():
    sketch = parse(lines_of("\nA --> B", "a.md"), Source("a.md", {}))
    assert isinstance(sketch, SequenceSketch)


@pytest.mark.parametrize(
    "text",
    [
        "participant A¦A ..> B",
        "A -> B : x¦B -> C : y¦C - > A : z",
        "A --> B¦B => A",
        "start¦:a;¦class B",
        "[*] --> A¦A <|-- B",
        "!include steps.puml",
        '!include <C4/C4_Sequence>¦Rel(a, b, "calls")',
        "!procedure $call($a)¦$a -> B¦!endprocedure¦$call(A)",
    ],
)
def test_a_flow_with_a_mistake_is_not_passed_over(text):
    sketch = sketch_of(text)
    assert not isinstance(sketch, OtherSketch)
    assert {found.code for found in sketch.log} - {"include-skipped"}
