"""An installed umlrel gives the same results as the checkout, and takes plugins like its
own parts.
"""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from ruamel.yaml import YAML

import umlrel
from tests.support import ROOT, SAMPLES


def call(*command, **options):
    return subprocess.run(
        [str(part) for part in command], check=True, capture_output=True, text=True, **options
    ).stdout


def pip(*arguments):
    # The build backend is a test dependency, so nothing is downloaded.
    call(sys.executable, "-m", "pip", *arguments, "--no-deps", "--no-build-isolation", "--no-index")


def installed(site, *arguments):
    """Run Python with `site` ahead of the checkout on its path."""
    return call(
        sys.executable, *arguments, cwd=site.parent, env={**os.environ, "PYTHONPATH": str(site)}
    )


@pytest.fixture
def project(tmp_path):
    copy = tmp_path / "project"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs"))
    return copy


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_same_results_once_installed(project, tmp_path, way):
    if way == "wheel":
        pip("wheel", project, "--wheel-dir", tmp_path)
        requirement = next(tmp_path.glob("umlrel-*.whl"))
    elif shutil.which("git"):
        for command in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=t", "-c", "user.email=t@localhost", "commit", "-m", "t"],
        ):
            call("git", *command, cwd=project)
        requirement = f"git+{project.as_uri()}"
    else:
        pytest.skip("git is not installed")
    site = tmp_path / "site"
    pip("install", requirement, "--target", site, "--no-compile")
    shutil.rmtree(project, ignore_errors=True)
    where = installed(
        site, "-c", "from umlrel.ecore.metamodel import *; print(metamodel_path('uml'))"
    )
    assert where.startswith(str(site.resolve()))
    installed(
        site,
        "-c",
        "from umlrel.service.samples import SAMPLES; [one.read() for one in SAMPLES.values()]",
    )
    # The installed folder `metamodels` must not hide the function, even once it is imported.
    for imports in ("umlrel", "umlrel.metamodels"):
        listing = f"import {imports}; from umlrel import metamodels; print(*metamodels())"
        assert "urn:umlrel:results:1" in installed(site, "-c", listing)
    assert "0.979388" in installed(site, "-m", "umlrel", "report", SAMPLES / "shop.uml")
    output = json.loads(
        installed(site, "-m", "umlrel", "analyze", SAMPLES / "shop.uml", "--format", "json")
    )
    expected = [result.reliability.lower for result in umlrel.analyze(SAMPLES / "shop.uml").results]
    assert [result["reliability"]["lower"] for result in output["results"]] == expected


def test_a_third_party_report_registers_and_a_broken_loader_is_only_a_warning(tmp_path):
    site = tmp_path / "site"
    (info := site / "extra-1.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: extra\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[umlrel.reports]\ncodes = extra:CODES\n[umlrel.loaders]\nbad = absent:LOADER\n"
    )
    (site / "extra.py").write_text(
        "from umlrel.reports import Report\n"
        "CODES = Report(lambda a: f'{len(a.results)} {a.diagnostics[0].code}')"
    )
    assert (
        installed(site, "-m", "umlrel", "analyze", SAMPLES / "shop.uml", "--format", "codes")
        == "2 plugin-broken"
    )
    listed = json.loads(installed(site, "-m", "umlrel", "plugins", "--format", "json"))["plugins"]
    assert [(p["name"], p["problem"]) for p in listed if p["package"] == "extra"] == [
        ("bad", "failed to load"),
        ("codes", ""),
    ]


@pytest.mark.parametrize(
    ("plugin", "entry_points"),
    [(SAMPLES / "plugin", 5), (ROOT / "tests" / "project" / "released_plugin", 4)],
    ids=["today's", "that of release 0.1"],
)
def test_the_example_plugin_once_installed(tmp_path, model, plugin, entry_points):
    site = tmp_path / "site"
    pip("install", shutil.copytree(plugin, tmp_path / "plugin"), "--target", site)
    assert installed(site, "-m", "umlrel", "plugins").count("umlrel-example 1.0") == entry_points
    (tmp_path / "run.steps").write_text("Pump = [0.995, 1]\nValve = 0.995\n")
    assert (
        installed(
            site, "-m", "umlrel", "check", ".", "--min-reliability", 0.99, "--format", "nines"
        )
        == "Run: 2.0 nines\n"
    )
    model.activity("Twice", "* ?d 0.5 a .", "?d .")["a"].attributes["s:works"] = "0.999"
    (tmp_path / "m.xmi").write_text(
        model.xml().replace("xmlns:xmi=", 'xmlns:s="urn:sketcher" xmlns:xmi=')
    )
    shown = installed(
        site,
        "-m",
        "umlrel",
        "analyze",
        "m.xmi",
        "--method",
        "parts-count",
        "--method",
        "cheung",
        "--format",
        "nines",
    )
    assert shown == "Twice: 3.0 nines\nTwice: 3.3 nines\n"


def test_the_pre_commit_hook(tmp_path):
    (hook,) = YAML().load(ROOT / ".pre-commit-hooks.yaml")
    shutil.copy(SAMPLES / "shop.uml", tmp_path)
    (tmp_path / "umlrel.toml").write_text("min-reliability = 0.9")
    assert re.search(hook["files"], "shop.uml")
    assert "Passed: 2 passed" in call(
        sys.executable, "-m", *hook["entry"].split(), *hook["args"], cwd=tmp_path
    )
