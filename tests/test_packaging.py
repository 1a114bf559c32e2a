"""An installed umlrel gives the same results as the checkout, and takes plugins like its own parts."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import umlrel
from tests.support import ROOT, SAMPLES


def call(*command, **options):
    return subprocess.run([str(part) for part in command], check=True, capture_output=True, text=True, **options).stdout


def pip(*arguments):
    # The build backend is a test dependency, so nothing is downloaded.
    call(sys.executable, "-m", "pip", *arguments, "--no-deps", "--no-build-isolation", "--no-index")


def installed(site, *arguments):
    """Run Python with `site` ahead of the checkout on its path."""
    return call(sys.executable, *arguments, cwd=site.parent, env={**os.environ, "PYTHONPATH": str(site)})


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
    pip("install", requirement, "--target", site)
    shutil.rmtree(project, ignore_errors=True)
    where = installed(site, "-c", "from umlrel.xmi.metamodel import *; print(metamodel_path('uml'))")
    assert where.startswith(str(site.resolve()))
    output = json.loads(installed(site, "-m", "umlrel", "analyze", SAMPLES / "shop.uml", "--format", "json"))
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
        "from umlrel.reports import Report\nCODES = Report(lambda a: f'{len(a.results)} {a.diagnostics[0].code}')"
    )
    assert installed(site, "-m", "umlrel", "analyze", SAMPLES / "shop.uml", "--format", "codes") == "2 plugin-broken"
