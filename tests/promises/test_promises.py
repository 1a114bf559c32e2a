"""The two promises: programs written against a release keep working, and what it stored still opens.

Everything in `v0_1/` was written or read by release 0.1.0, and must never be edited.
"""

import json
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import umlrel
from tests.promises.interface import describe
from umlrel import extend
from umlrel.cli import cli

FROZEN = Path(__file__).parent / "v0_1"
#: Words for people, which a release may improve; the release's own name; and the contributions,
#: which 0.1.0 put down to the wrong cause where there was redundancy.
FREE_KEYS = ("message", "hint", "reasons", "umlrel", "contributions")


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FROZEN, tmp_path / "frozen"))


def json_of(*arguments):
    return json.loads(CliRunner().invoke(cli, [*arguments, "--format", "json"], catch_exceptions=False).stdout)


def stored(name):
    return json.loads((FROZEN / name).read_text("utf-8"))


def assert_holds_all_of(released, present, where="result"):
    """Every key is still there, with the same value."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in present, f"{where} lacks {key}"
            if key not in FREE_KEYS:
                assert_holds_all_of(value, present[key], f"{where}.{key}")
    elif isinstance(released, list):
        assert len(present) == len(released), where
        for number, pair in enumerate(zip(released, present, strict=True)):
            assert_holds_all_of(*pair, f"{where}[{number}]")
    elif isinstance(released, float):
        assert present == pytest.approx(released, rel=1e-9, abs=0), where
    else:
        assert present == released, where


def key_paths(document, path=""):
    paths = {path}
    if isinstance(document, dict):
        for key, value in document.items():
            paths |= key_paths(value, f"{path}.{key}")
    elif isinstance(document, list):
        for item in document:
            paths |= key_paths(item, path)
    return paths


def test_every_public_name_argument_flag_and_route_is_still_there():
    pytest.importorskip("fastapi")
    released = set((FROZEN / "interface.txt").read_text("utf-8").splitlines())
    assert sorted(released - set(describe())) == []


def test_every_diagnostic_code_is_still_known():
    codes = (FROZEN / "codes.txt").read_text("utf-8").split()
    check = umlrel.check("shop.uml", min_reliability=0.9, allow=[*codes, "no-such-code"])
    unknown = [note.message for note in check.diagnostics if note.code == "allow-unknown"]
    assert unknown == ["'no-such-code' is not a code that umlrel knows"]


def test_a_plugin_may_still_raise_codes_that_it_never_declared():
    log = extend.Log()
    log.warn("plugin-own", "a warning", extend.Location())
    log.assume("plugin-guess", "an assumption", extend.Location())
    log.extend(extend.error("plugin-fault", "an error", extend.Location(), "").diagnostics)
    assert [note.severity for note in log] == ["warning", "assumption", "error"]


@pytest.mark.parametrize("suffix", ["yaml", "csv", "tsv", "xlsx"])
def test_a_parameter_file_gives_the_released_result(suffix):
    assert_holds_all_of(stored("shop_result.json"), json_of("analyze", "shop.uml", "-p", f"values.{suffix}"))


@pytest.mark.parametrize("name", ["plant.yaml", "plant_annotated.yaml"])
def test_a_text_model_gives_the_released_figures(name):
    released, present = stored("plant_result.json"), json_of("check", name, "--min-reliability", "0")
    assert key_paths(released) <= key_paths(present)
    for section in ("results", "system"):
        for before, now in zip(released[section], present[section], strict=True):
            figures = {key: before.get(key) for key in ("reliability", "failure_probability", "mttf_hours")}
            assert_holds_all_of(figures, {"mttf_hours": None} | now)


def test_an_annotated_model_gives_the_figures_of_the_plain_one():
    present = json_of("analyze", "shop_annotated.uml", "-p", "values.yaml")
    for before, now in zip(stored("shop_result.json")["results"], present["results"], strict=True):
        assert_holds_all_of(before["failure_probability"], now["failure_probability"])


@pytest.mark.parametrize(
    ("plain", "annotated"), [("shop.uml", "shop_annotated.uml"), ("plant.yaml", "plant_annotated.yaml")]
)
def test_released_annotations_are_replaced(plain, annotated):
    Path("other.yaml").write_text("components: {Mailer: 0.5}" if plain == "shop.uml" else "components: {Valve: 0.5}")
    anew, again = (umlrel.annotation(name, parameters="other.yaml", samples=2000).data for name in (plain, annotated))
    assert again == anew != Path(annotated).read_bytes()


def test_a_result_serves_as_a_baseline():
    assert umlrel.check("shop.uml", parameters="values.yaml", baseline="shop_result.json").passed
    Path("worse.yaml").write_text("components: {Storefront: 0.9979}")
    check = umlrel.check("shop.uml", parameters=["values.yaml", "worse.yaml"], baseline="shop_result.json")
    assert {case.status for case in check.cases} == {"failed"}


def test_a_result_with_percentiles_but_no_mean_serves_as_a_baseline():
    def statuses(change):
        Path("change.yaml").write_text(f"components: {{Controller: {change}}}")
        check = umlrel.check("plant.yaml", parameters="change.yaml", baseline="plant_result.json", samples=1000)
        return {case.scenario: case.status for case in check.cases}

    assert statuses(0.999) == {"Cool": "passed", "Measure": "passed", "Warn": "passed", "System": "passed"}
    assert statuses(0.998999) == {"Cool": "passed", "Measure": "failed", "Warn": "passed", "System": "failed"}
