"""`umlrel export`."""

import shutil

import pytest

import umlrel
from tests.support import SAMPLES

SHOP, PLANT = SAMPLES / "shop.uml", SAMPLES / "cooling_plant.yaml"


@pytest.mark.parametrize(
    ("file", "start"),
    [
        ("a.prism", "// The Markov"),
        ("a.PM", "// The Markov"),
        ("a.dot", "digraph"),
        ("a.svg", "<svg"),
        ("a.opsa", "<opsa-mef"),
        ("a.xml", "<opsa-mef"),
        ("a.xmi", "<results:Analysis"),
    ],
)
def test_the_suffix_gives_the_format(run, tmp_path, file, start):
    done = run("export", PLANT, "-o", tmp_path / file)
    assert (done.exit_code, done.stdout) == (0, "")
    assert start in (tmp_path / file).read_text("utf-8")[:80]


@pytest.mark.parametrize("name", ["open-psa", "opsa", "openpsa"])
def test_without_a_file_it_prints(run, name):
    assert run("export", PLANT, "--format", name).stdout == umlrel.export(PLANT, "open-psa").text


def test_emf_is_the_report_of_all_scenarios(run):
    assert (
        run("export", SHOP, "--format", "emf").stdout
        == run("analyze", SHOP, "--format", "emf").stdout
    )


def test_the_method_or_the_kind_of_scenario_picks_the_drawing(run):
    assert (
        "Search: Markov chain"
        in run("export", SHOP, "--scenario", "Search", "--format", "dot").stdout
    )
    assert (
        "Search: block diagram"
        in run("export", SHOP, "--scenario", "Search", "--format", "dot", "--method", "rbd").stdout
    )
    assert "Cooling: block diagram" in run("export", PLANT, "--format", "dot").stdout


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([SHOP, "--format", "prism"], "give --scenario with one of 'Checkout'"),
        (
            [SHOP, "--format", "dot", "--scenario", "Search", "--scenario", "Checkout"],
            "one scenario, not 2",
        ),
        ([SHOP, "--format", "dot", "--scenario", "Serch"], "did you mean 'Search'?"),
        ([PLANT], "say which format"),
        ([PLANT, "--format", "prsim"], "did you mean 'prism'?"),
        ([PLANT, "--format", "prism", "--method", "rbd"], "prism cannot hold the model of 'rbd'"),
        (
            [PLANT, "--format", "opsa", "--method", "cheung"],
            "open-psa cannot hold the model of 'cheung'",
        ),
        ([PLANT, "--format", "svg", "--method", "visits"], "give cheung or rbd"),
    ],
)
def test_bad_usage_writes_nothing(run, tmp_path, arguments, said):
    done = run("export", *arguments, "-o", tmp_path / "out")
    assert (done.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert said in done.stderr


def test_a_scenario_with_an_error_is_not_exported(run, model, tmp_path):
    model.activity("Run", "* ?d 0.9 a .", "?d 0.9 b .")
    done = run("export", model.save(tmp_path), "--format", "prism")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "add up to 1.8" in done.stderr


def test_assumptions_are_shown(run, model, tmp_path):
    model.activity("Run", "* a b .").rate(a=0.9)
    done = run("export", model.save(tmp_path), "--format", "prism")
    assert done.exit_code == 0 and "'b' has no reliability" in done.stderr


@pytest.mark.parametrize("suffix", ["repository", "system", "allocation", "usagemodel"])
def test_an_input_is_not_overwritten(run, tmp_path, suffix):
    folder = shutil.copytree(SAMPLES / "ticketing", tmp_path / "ticketing")
    before = (target := folder / f"ticketing.{suffix}").read_bytes()
    done = run("export", folder, "--scenario", "Browse", "--format", "dot", "-o", target)
    assert (done.exit_code, target.read_bytes()) == (2, before)
