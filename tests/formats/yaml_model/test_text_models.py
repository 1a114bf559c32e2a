"""What the blocks of a text model mean, what is refused, and how results are written back."""

import shutil

import pytest

import umlrel
from tests.support import SAMPLES, close, ends
from tests.support.papyrus import text_model
from tests.support.text_models import one


def test_cristescus_styles():
    tracker = 0.99 + 0.01 * 0.95 * 0.98
    check = 0.996 * 0.75 / (1 - 0.25 * 0.99 * 0.999**2) * 0.999
    expected = 0.8 * 0.999 * 0.995 * 0.997 * tracker * check + 0.2 * 0.998 * 0.998 * 0.9995 * (
        0.4 * check + 0.6
    )
    assert umlrel.analyze(SAMPLES / "air_traffic.yaml").results[0].reliability.lower == close(
        expected
    )
    values = {"A": 0.9, "B": 0.8, "C": 0.7}
    assert one({"sequence": ["A", "B", "A"]}, **values).reliability.lower == close(0.9 * 0.8 * 0.9)
    assert one({"fault_tolerant": list(values)}, **values).reliability.lower == close(
        0.9 + 0.1 * 0.8 + 0.02 * 0.7
    )


def test_loops_layers_and_intervals():
    result = one(
        {"layered": [{"loop": {"block": "A", "count": [2, 3]}}, {"parallel": ["B", "C"]}]},
        A=0.9,
        B=0.5,
        C=0.5,
    )
    assert ends(result.reliability) == close([0.9**3 * 0.75, 0.9**2 * 0.75])


def test_a_named_block_used_twice_is_one_block():
    named = {"Pair": {"parallel": ["A", "B"]}}
    assert one({"series": ["Pair", "Pair"]}, named, A=0.5, B=0.5).reliability.lower == 0.75
    assert one({"sequence": ["Pair", "Pair"]}, named, A=0.5, B=0.5).reliability.lower == 0.75**2


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        ("k_of_n: {required: 3, blocks: [A, B]}", "required-above-replicas"),
        ("series: [A, Ring]", "block-cycle"),
        ("series: [A, Typo]", "name-unknown"),
        ("series: []", "yaml-shape"),
        ("series: [[A, B]]", "yaml-shape"),
        ("block: {series: [A], parallel: [B]}", "yaml-shape"),
        ("block: {seris: [A]}", "unknown-key"),
        ("branch: {A: 2}", "value-out-of-range"),
        ("network: {from: s, to: t, links: [{from: t, to: s, block: A}]}", "network-open"),
        ("chain: {start: A, states: {A: {next: Z}}}", "name-unknown"),
        ("chain: {start: A, states: {A: {next: A}}}", "cycle-no-exit"),
        ("chain: {start: A, states: {A: {next: {A: 0.5, end: 0.6}}}}", "branch-sum"),
        ("chain: {start: S, states: {S: {run: {parallel: [A, B]}, next: end}}}", "yaml-shape"),
        ("style: {name: layred}", "name-unknown"),
    ],
)
def test_bad_text_models(scenario, code):
    head = (
        "components: {A: 0.9, B: 0.8}\n"
        "blocks: {Ring: {parallel: [B, {loop: {block: Ring, count: 2}}]}}\n"
    )
    analysis = text_model(f"{head}scenarios:\n  Bad: {{{scenario}}}\n  Good: {{block: A}}")
    (error,) = [diagnostic for diagnostic in analysis.diagnostics if diagnostic.severity == "error"]
    assert (error.code, error.location.line, bool(error.hint)) == (
        code,
        2 if code == "block-cycle" else 4,
        True,
    )
    assert [result.scenario for result in analysis.results] == ["Good"]


def test_a_parameter_file_given_as_a_model():
    with pytest.raises(umlrel.UmlrelError, match="goes after -p"):
        umlrel.analyze(SAMPLES / "shop_estimates.yaml")


@pytest.mark.parametrize("name", ["star.yaml", "cooling_plant.yaml", "air_traffic.yaml"])
def test_text_models_take_annotations_and_parameter_files(name, tmp_path):
    copy = tmp_path / name
    shutil.copyfile(SAMPLES / name, copy)
    first = umlrel.annotate(copy, in_place=True)
    written = copy.read_bytes()
    assert written.startswith((SAMPLES / name).read_bytes())
    assert f"reliability = {first.results[0].reliability.lower!r}" in written.decode()
    (tmp_path / "blank.yaml").write_text(umlrel.parameter_template(umlrel.inspect(copy)))
    assert (
        umlrel.annotate(copy, in_place=True, parameters=tmp_path / "blank.yaml").results
        == first.results
    )
    umlrel.annotate(copy, in_place=True, scenarios=first.results[0].scenario)
    assert copy.read_bytes() == written


@pytest.mark.parametrize("method", ["cheung", "rbd"])
@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([{"parallel": ["A", "B"]}, {"parallel": ["C", "D"]}], 0.98 * 0.88),
        ([{"loop": {"block": "A", "count": count}} for count in (2, 5)], 0.9**7),
        ([{"branch": {"A": chance}} for chance in (0.1, 0.9)], 0.99 * 0.91),
        (
            [
                {"style": {"name": "pipe-and-filter", "components": 2, "reliability": r}}
                for r in (0.9, 0.5)
            ],
            0.45**2,
        ),
    ],
)
def test_blocks_on_one_line_stay_apart(parts, expected, method):
    content = {
        "components": {"A": 0.9, "B": 0.8, "C": 0.7, "D": 0.6},
        "scenarios": {"Run": {"sequence": parts}},
    }
    assert text_model(content, methods=method).results[0].reliability.lower == close(expected)


def test_a_connector_into_a_nested_block_is_reported():
    content = {
        "components": {"A": 1, "B": 1},
        "connectors": [{"from": "A", "to": "B", "reliability": 0.5}],
        "scenarios": {"Run": {"sequence": ["A", "B", "A", {"concurrent": ["B"]}]}},
    }
    assert [diagnostic.code for diagnostic in text_model(content).diagnostics] == [
        "connector-across-call"
    ]


@pytest.mark.parametrize("names", ["ABCDEFGH", "HGFEDCBA", "DAHBGCFE"])
def test_the_first_block_with_the_name_of_a_component_is_reported(names):
    """No one order of a set could give all three answers."""
    lines = ["blocks:", "  Fine: {series: [Z]}"]
    lines += [f"  {name}: {{series: [Z]}}" for name in names]
    lines += ["components:", *(f"  {name}: 0.9" for name in "ABCDEFGHZ")]
    lines += ["scenarios: {Run: {block: Fine}}"]
    (error,) = text_model("\n".join(lines)).diagnostics
    assert (error.code, error.location.line) == ("duplicate-name", 3)
    assert f"{names[0]}' is the name of both a block and a component" in error.message
