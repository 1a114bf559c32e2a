"""The command line and the library calls, as the public interface defines them."""

import dataclasses
import json
import shutil

import pytest

import umlrel
from tests.support import SAMPLES, close
from umlrel.reports.layout import reliability_range
from umlrel.results.analysis import Bounds

SHOP = SAMPLES / "shop.uml"


def test_json_follows_the_contract(run, model, tmp_path):
    activity = model.activity("Checkout", "* ?d a .", "?d b .").rate(a=0.9, b=0.5)
    path = model.save(tmp_path)
    done = run("analyze", path, "--format", "json", "--method", "cheung", "--method", "visits")
    output = json.loads(done.stdout)
    assert (done.exit_code, done.stderr, output["format_version"], output["umlrel"]) == (
        0,
        "",
        1,
        umlrel.__version__,
    )
    cheung, visits = output["results"]
    assert (
        cheung.items()
        >= {
            "model": str(path),
            "scenario": "Checkout",
            "id": activity.id,
            "kind": "activity",
        }.items()
    )
    assert cheung["reliability"] == {"lower": close(0.7), "upper": close(0.7)}
    assert (visits["method"], visits["failure_probability"]["upper"]) == (
        "visits",
        close(1 - 0.45**0.5),
    )
    (found,) = output["diagnostics"]
    place = {"file": str(path), "line": model.line_of(activity["?d"]), "element": activity["?d"].id}
    assert found.items() >= {"severity": "assumption", "code": "branch-uniform", **place}.items()


def test_a_bad_model_costs_the_others_nothing(run, tmp_path):
    done = run("analyze", tmp_path / "absent.uml", SHOP)
    assert done.exit_code == 2
    assert "Checkout" in done.stdout
    assert "absent.uml: error: cannot read the file" in done.stderr


@pytest.mark.parametrize("command", ["analyze", "inspect"])
def test_bad_input_still_gives_json(run, tmp_path, command):
    done = run(command, tmp_path / "absent.uml", "--format", "json")
    assert done.exit_code == 2
    assert json.loads(done.stdout)["diagnostics"][0]["code"] == "file-unreadable"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--method", "cheng"], "did you mean 'cheung'"),
        (["--format", "jsn"], "did you mean 'json'"),
        (["--scenario", "Chekout"], "did you mean 'Checkout'"),
        (["--default-reliability", "1.5"], "between 0 and 1"),
        (["--default-reliability", "nan"], "not a number"),
        (["--set", "typo=1"], "no variable 'typo'"),
        (["--set", "nothing"], "NAME=VALUE"),
        (["-p", "absent.yaml"], "cannot read"),
    ],
)
def test_bad_options(run, arguments, expected):
    done = run("analyze", SHOP, *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert expected in done.stderr


@pytest.mark.parametrize("command", ["analyze", "inspect", "init"])
def test_output_never_replaces_the_model(run, tmp_path, command):
    copy = shutil.copy(SHOP, tmp_path)
    assert run(command, copy, "-o", copy).exit_code == 2
    assert (tmp_path / "shop.uml").read_bytes() == SHOP.read_bytes()


def test_init_keeps_a_file_that_exists(run, tmp_path):
    file = tmp_path / "values.yaml"
    file.write_text("components: {Mailer: 0.5}")
    assert run("init", SHOP, "-o", file).exit_code == 2
    assert run("init", SHOP, "-o", file, "-p", file, "--force").exit_code == 0
    assert "  Mailer: 0.5\n" in file.read_text()


def test_annotate_needs_one_destination(run, tmp_path):
    assert run("annotate", SHOP).exit_code == 2
    assert run("annotate", SHOP, "-o", tmp_path / "out.uml").exit_code == 0
    assert (tmp_path / "out.uml").read_text().count("umlrel result") == 2


def test_many_alike_read_as_one_line_and_no_values_is_prominent(run, model, tmp_path):
    model.activity("Run", f"* {' '.join(f'a{n}' for n in range(100))} .")
    done = run("analyze", model.save(tmp_path))
    assert "NO VALUES" in done.stdout
    assert "umlrel init" in done.stdout
    assert done.stderr.count("has no reliability;") == 1
    assert "99 more" in done.stderr
    assert run("analyze", tmp_path / "model.uml", "-v").stderr.count("has no reliability;") == 100


def test_names_cannot_steer_the_terminal(run, model, tmp_path):
    model.activity("[bold]Red\u009b31m\u202e", "* a .")
    output = run("analyze", model.save(tmp_path)).output
    assert "[bold]Red 31m" in output
    assert not {"\u009b", "\u202e"} & set(output)


def test_inspect_tells_found_from_missing(run, model, tmp_path):
    model.activity("Run", "* a ?d 0.5 b .", "?d .").rate(a="$r")
    output = json.loads(run("inspect", model.save(tmp_path), "--format", "json").stdout)
    assert [slot["name"] for slot in output["parameters"] if slot["missing"]] == ["r", "b"]
    assert "Eclipse UML2 5.0.0" in output["exporter"]


@pytest.mark.parametrize(
    ("failure", "shown"),
    [
        ((0.25, 0.25), "0.750000"),
        ((0, 0), "1"),
        ((1.5e-12, 1.5e-12), "0.99999999999850"),
        ((1e-30, 1e-30), "1 - 1.000e-30"),
        ((0.1000004, 0.2000004), "[0.799999, 0.900000]"),
    ],
)
def test_a_design_that_can_fail_is_never_shown_as_perfect(failure, shown):
    assert reliability_range(Bounds(1 - failure[1], 1 - failure[0]), Bounds(*failure)) == shown


def test_a_loaded_model_can_be_analysed_again_and_results_are_frozen():
    model = umlrel.load(SHOP)
    plain = umlrel.analyze(model)
    assert (
        umlrel.analyze(model, parameters=SAMPLES / "shop_estimates.yaml").results != plain.results
    )
    assert umlrel.analyze(model) == plain
    with pytest.raises(dataclasses.FrozenInstanceError):
        plain.results[0].reliability.lower = 1


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="default_reliabilty"):
        umlrel.analyze(SHOP, default_reliabilty=0.9)


def test_the_list_of_commands_is_not_cut_short(run):
    assert "..." not in run("--help").stdout.partition("Commands:")[2]


def test_help_puts_a_commands_own_options_first(run):
    own, _, shared = run("check", "--help").stdout.partition("Values:")
    assert ("--baseline" in own, "--seed" in own, "--seed" in shared) == (True, False, True)


def test_a_mistyped_command_gets_a_suggestion(run):
    result = run("analize")
    assert (result.exit_code, "did you mean 'analyze'?" in result.stderr) == (2, True)


def test_init_names_a_next_command_that_reads_the_model_alike(run, tmp_path):
    file = tmp_path / "my values.yaml"
    result = run("init", SAMPLES / "shop.uml", "-o", file, "--probabilities-from", "guard")
    assert result.stderr.endswith(f"-p '{file}' --probabilities-from guard\n")


@pytest.mark.parametrize("command", ["analyze", "check", "inspect", "sensitivity"])
def test_the_suffix_of_the_output_chooses_the_format(run, tmp_path, command):
    run(command, SAMPLES / "shop.uml", "-o", tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text())["format_version"] == 1


def test_an_availability_past_the_digits_of_a_float_is_not_shown_as_1(run, tmp_path):
    part = "{mttf: 1e6 h, mttr: 1 h, replicas: 4}"
    (path := tmp_path / "m.yaml").write_text(
        f"components: {{A: {part}}}\nscenarios: {{S: {{block: A}}}}"
    )
    assert "at least 0.999999999999999" in run("analyze", path).stdout


def test_a_share_is_never_rounded_to_all_or_nothing(run, model, tmp_path):
    model.activity("Run", "* big tiny .").rate(big=0.5, tiny=0.99999)
    for command in ("analyze", "sensitivity"):
        shown = run(command, model.save(tmp_path)).stdout
        assert ">99.9%" in shown and "<0.1%" in shown


def test_setting_a_component_as_a_variable_says_where_its_value_goes(run):
    done = run("analyze", SHOP, "--set", "Mailer=0.9")
    assert done.exit_code == 2 and "'Mailer' is a component" in done.stderr


def test_a_check_says_when_a_figure_has_no_values_behind_it(run, model, tmp_path):
    model.activity("Run", "* a .")
    assert "Run       no values in the model" in run("check", model.save(tmp_path)).stdout
