"""From the text to the figure. Each expected value is worked out from the picture."""

import pytest

import umlrel
from tests.support import close

A, B, C = 0.9, 0.8, 0.7
RELIABILITIES = {"a": A, "b": B, "c": C}


def step(name):
    return f":{name};¦' umlrel: reliability = {RELIABILITIES[name]}"


def analysed(tmp_path, text, **options):
    path = tmp_path / "flow.puml"
    steps = {name: step(name) for name in "abc"}
    path.write_text(f"@startuml¦{text.format(**steps)}¦@enduml".replace("¦", "\n"))
    (result,) = umlrel.analyze(path, **options).results
    return result.reliability.lower


def valued(*pairs):
    return "".join(f"¦{line}¦' umlrel: reliability = {value}" for line, value in pairs)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "if (x) then (50%)¦{a}¦(50%) elseif (y) then (60%)¦{b}¦else (40%)¦{c}¦endif",
            0.5 * A + 0.3 * B + 0.2 * C,
        ),
        (
            "if (x) then (50%)¦{a}¦elseif (y) then (60%)¦{b}¦else (40%)¦{c}¦endif",
            0.5 * A + 0.3 * B + 0.2 * C,
        ),
        (
            "if (x) then (50%)¦{a}¦elseif (y) then (yes [30%])¦{b}¦else (20%)¦{c}¦endif",
            0.5 * A + 0.3 * B + 0.2 * C,
        ),
        (
            "if (x) then (0.5%)¦{a}¦(no) elseif (y) then (10%)¦elseif (z) then (39.5%)¦{b}¦stop"
            "¦else¦' umlrel: probability = 0.5¦endif¦{c}",
            (0.005 * A + 0.1 + 0.5) * C + 0.395 * B,
        ),
        (
            "switch (x)¦case (50%)¦{a}¦case (y [30%])¦{b}¦case (z)¦endswitch",
            0.5 * A + 0.3 * B + 0.2,
        ),
        ("while (x) is (25%)¦{a}¦endwhile¦{b}", 0.75 / (1 - 0.25 * A) * B),
        (
            "repeat¦{a}¦backward {b}¦repeat while (x)¦' umlrel: probability = 0.25",
            0.75 * A / (1 - 0.25 * A * B),
        ),
        (
            "repeat¦{a}¦if (x) then (10%)¦break¦endif¦{b}¦repeat while (y) is (50%)¦{c}",
            A * (0.1 + 0.9 * B * 0.5) / (1 - A * 0.9 * B * 0.5) * C,
        ),
        ("start¦label top¦{a}¦if (x) then (25%)¦goto top¦endif", 0.75 * A / (1 - 0.25 * A)),
        ("if (x) then (25%)¦(A)¦detach¦endif¦{a}¦(A)¦{b}", (0.25 + 0.75 * A) * B),
        (
            "fork¦if (x) then (25%)¦{a}¦endif¦fork again¦{b}¦kill¦fork again¦end fork¦{c}",
            (0.25 * A + 0.75) * B * C,
        ),
        ("split¦{a}¦split again¦{b}¦end split¦{c}", A * B * C),
        ("|Web|¦' umlrel: reliability = 0.5¦:x;¦group G¦:y;¦end group¦:z;", 0.5**3),
        (
            "(*) --> ===F===¦--> a <<reliability=0.9>>¦--> ===M==="
            "¦===F=== --> b <<reliability=0.8>>"
            "¦--> ===M===¦--> c <<reliability=0.7>>¦--> ===J===¦===M=== --> d <<reliability=0.5>>"
            "¦--> ===J===¦--> (*)",
            A * B * C * 0.5,
        ),
        (
            "state F <<fork>>¦state M <<fork>>¦state J <<join>>¦[*] --> F¦F --> a¦F --> b¦a --> M"
            "¦b --> M¦M --> c¦M --> d¦c --> J¦d --> J¦J --> [*]"
            + valued(("state a", A), ("state b", B), ("state c", C), ("state d", 0.5)),
            A * B * C * 0.5,
        ),
        (
            "[*] --> S¦state S {{¦[*] --> a¦a --> a : retry [25%]¦a --> [*]"
            "¦a : umlrel: reliability = 0.9¦--¦[*] --> b¦b --> [*]"
            "¦note left of b : umlrel: reliability = 0.8¦}}¦S --> [*]",
            0.75 * A / (1 - 0.25 * A) * B,
        ),
        (
            valued(("participant a", A), ("participant b", B), ("participant c", C))
            + "¦a -> b ++¦loop 2 times¦b -> c¦end¦return",
            A * B * C**2 * A,
        ),
    ],
)
def test_a_diagram_has_the_figure_of_its_picture(tmp_path, text, expected):
    assert analysed(tmp_path, text) == close(expected)


@pytest.mark.parametrize("above", ["", "¦¦' a comment¦title Moved down¦"])
def test_a_parameter_file_names_a_loop_without_a_test_wherever_it_stands(tmp_path, above):
    parameters = tmp_path / "values.yaml"
    parameters.write_text("branches:\n  the decision after 'a' -> again: 0.25\n")
    figure = analysed(tmp_path, above + "repeat¦{a}¦repeat while", parameters=[parameters])
    assert figure == close(0.75 * A / (1 - 0.25 * A))


@pytest.mark.parametrize(
    "line", ["a -> b : pay ' umlrel: reliability = 0.5", "legend umlrel: reliability = 0.5"]
)
def test_a_value_on_nothing_is_reported(tmp_path, line):
    path = tmp_path / "flow.puml"
    path.write_text(f"@startuml\na -> b\n{line}\n@enduml\n")
    assert "value-ignored" in {found.code for found in umlrel.analyze(path).diagnostics}


def test_a_requirement_after_a_group_leaves_its_steps_to_the_swimlane(tmp_path):
    text = "|Web|¦' umlrel: reliability = 0.5¦group G¦:x;¦end group¦' umlrel: min_reliability = 0.9"
    assert analysed(tmp_path, text, default_reliability=0.99) == close(0.5)


def test_a_value_after_a_message_to_several_is_on_each(tmp_path):
    text = "actor u¦u -> a & b : tell¦' umlrel: reliability = 0.5"
    assert analysed(tmp_path, text, default_reliability=0.99) == close(0.5 * 0.5)


def test_one_comment_gives_a_legacy_arrow_its_probability_and_its_target_the_rest(tmp_path):
    text = "(*) --> if x then¦--> a¦' umlrel: prob = 0.25; reliability = 0.5¦else¦--> b¦endif"
    assert analysed(tmp_path, text, default_reliability=A) == close(0.25 * 0.5 + 0.75 * A)


def test_a_condition_is_refused_once_for_all_its_lines(run, tmp_path):
    path = tmp_path / "flow.puml"
    path.write_text("@startuml\na -> b\n!if ($all)\na -> c\na -> d\n!endif\n@enduml\n")
    result = run("analyze", path)
    assert (result.exit_code, result.output.count("depends on '!if ($all)'")) == (2, 1)


def test_spacing_inside_a_ref_is_no_part_of_its_name(tmp_path):
    parameters = tmp_path / "values.yaml"
    parameters.write_text("components: {Log in: 0.5}")
    text = "actor u¦ref over u¦Log in¦|||¦end ref"
    assert analysed(tmp_path, text, parameters=[parameters]) == close(0.5)
