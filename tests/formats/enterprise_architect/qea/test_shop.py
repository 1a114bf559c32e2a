"""One project through the rest of umlrel."""

import json
import shutil
from pathlib import Path

import pytest

import umlrel
from tests.formats.enterprise_architect import drawings
from tests.formats.enterprise_architect.qea.projects import CHECKOUT, Project, figure, shop
from tests.support import close, ends
from tests.support.papyrus import memory
from tests.support.resources import find, outcome
from tests.support.serving import post, reliability, serving

ALLOW = ["--allow", "export-recovered"]
#: Where the frame of the shop is.
PLACE = "Model::Shop::by card {00000011-0000-4a00-8000-00000000000A}"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "shop.qea").write_bytes(shop().data())
    return tmp_path / "shop.qea"


def listed(folder):
    return sorted(file.name for file in folder.iterdir())


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.qea", drawings.sequence_qea),
        ("a.xml", drawings.sequence_xmi1),
        ("a.xml", drawings.sequence_xmi2),
    ],
)
def test_a_project_and_its_exports_give_the_figure_of_a_hand_calculation(name, write):
    heights = {"order": (0.99, 50), "card": (0.9, 150), "cash": (0.8, 250), "change": (0.7, 330)}
    messages = [drawings.Message(name, *values) for name, values in heights.items()]
    frames = [
        drawings.Frame("pay", "alt", (50, 100, 400, 400), (("60%", 100), ("else", 200))),
        drawings.Frame("odd", "opt", (60, 300, 390, 360), (("25%", 60),)),
    ]
    values = memory("values.yaml", "components: {card_receiver: [0.5, 0.9]}")
    model = memory(name, write(messages, frames))
    (result,) = umlrel.analyze(model, probabilities_from="guard", parameters=values).results
    by_cash = 0.8 * (0.25 * 0.7 + 0.75)
    assert ends(result.reliability) == close(
        [0.99 * (0.6 * card + 0.4 * by_cash) for card in (0.5, 0.9)]
    )


def test_a_parameter_file_beside_it_names_elements_by_name_path_or_guid(path):
    guid = umlrel.load(path).scenarios[0].element.id
    path.with_name("shop.umlrel.yaml").write_text(
        f"""components: {{front: 0.8, "Model::Shop::Bank": 0.5}}
branches: {{card: 0.1}}
scenarios: {{"{guid}": {{min_reliability: 0.1}}}}"""
    )
    assert figure(umlrel.analyze(path)) == close(0.8 * (0.1 * 0.5 + 0.9))
    assert umlrel.check(path, allow=["export-recovered"]).passed


@pytest.mark.parametrize("suffix", [".yaml", ".csv", ".xlsx"])
def test_the_template_of_a_parameter_file_changes_nothing(path, run, suffix):
    values = path.with_name(f"values{suffix}")
    assert run("init", path, "-o", values).exit_code == 0
    assert figure(umlrel.analyze(path, parameters=values)) == close(CHECKOUT)


def test_it_is_read_as_objects_that_keep_their_places(path):
    resource = umlrel.read(path)
    assert outcome(resource) == outcome(path)
    assert find(resource, "Lifeline", "front").represents is find(resource, "Component", "Till")
    saved = path.with_name("saved.xmi")
    resource.save(output=str(saved))
    (note,) = umlrel.analyze(saved).diagnostics
    assert note.location.in_file == PLACE


@pytest.mark.parametrize("name", ["text", "markdown", "sarif", "emf", "junit"])
def test_a_diagnostic_gives_the_path_and_guid_of_its_element(path, run, name):
    done = run("check", path, "--min-reliability", 0.9, "--format", name)
    unescaped = done.output.replace("\\", "").replace("{{", "{").replace("}}", "}")
    assert PLACE in unescaped


def test_json_has_the_path_apart_from_the_guid(path, run):
    (note,) = json.loads(run("analyze", path, "--format", "json").stdout)["diagnostics"]
    assert f"{note['path']} {note['element']}" == PLACE
    assert note["line"] is None


def test_check(path, run):
    assert 0.92 < CHECKOUT < 0.93
    assert run("check", path, "--min-reliability", 0.92, *ALLOW).exit_code == 0
    assert run("check", path, "--min-reliability", 0.93, *ALLOW).exit_code == 1
    assert run("check", path, "--min-reliability", 0.92).exit_code != 0


def test_a_folders_check_takes_only_the_projects_with_values(path, tmp_path):
    sketch = Project()
    diagram = sketch.diagram("Sketch", "Activity")
    diagram.run(diagram.draw("Action", "Pay", priority=2))
    for name in ("sketch.qea", "rated.qea"):
        (tmp_path / name).write_bytes(sketch.data())
    (tmp_path / "rated.umlrel.yaml").write_text("components: {Pay: 0.9}")
    (tmp_path / "cut sketch.qea").write_bytes(sketch.data()[:-9])
    (tmp_path / "cut shop.qea").write_bytes(shop().data()[:-9])
    (tmp_path / "old.eap").write_bytes(b"\0\1\0\0Standard Jet DB\0")
    umlrel.annotate(path, in_place=True)
    cases = umlrel.check(tmp_path, min_reliability=0.8).cases
    assert {Path(case.model).name for case in cases} == {"shop.qea", "rated.qea", "cut shop.qea"}


def test_values_that_are_only_in_the_log_yet_do_not_let_a_folder_pass(tmp_path):
    (tmp_path / "shop.qea").write_bytes(Project().data())
    (tmp_path / "shop.qea-wal").write_bytes(b"\x37\x7f\x06\x82 reliability0.9")
    check = umlrel.check(tmp_path, min_reliability=0.8)
    assert "database-stale" in {note.code for note in check.diagnostics}


def test_results_go_into_a_file_beside_the_project(path, tmp_path):
    before = path.read_bytes(), path.stat().st_mtime_ns
    umlrel.annotate(path, in_place=True)
    first = path.with_suffix(".umlrelresults").read_text()
    umlrel.annotate(path, in_place=True)
    assert path.with_suffix(".umlrelresults").read_text() == first
    assert 'scenario="Checkout"' in first
    assert 'lower="0.9207' in first
    assert (path.read_bytes(), path.stat().st_mtime_ns) == before
    assert listed(tmp_path) == ["shop.qea", "shop.umlrelresults"]


@pytest.mark.parametrize("name", ["shop.qea", "other.QEAX", "shop.qea-journal", "link.xml"])
def test_results_never_replace_a_project(path, name):
    shutil.copy(path, path.with_name("other.QEAX"))
    path.with_name("link.xml").hardlink_to(path)
    with pytest.raises(umlrel.UmlrelError, match="would replace this one"):
        umlrel.annotate(path, path.with_name(name))


def test_the_report(path, tmp_path, run):
    done = run("report", path, "-o", tmp_path / "report.html")
    assert done.exit_code == 0, done.output
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Enterprise Architect (.qea)" in page
    assert "0.9207" in page
    assert PLACE in page


def test_the_service():
    upload = ("shop.qea", shop().data())
    with serving("--workers", 1) as client:
        assert reliability(post(client, upload)) == close(CHECKOUT)
        stale = post(client, upload, ("shop.qea-wal", b"\x37\x7f\x06\x82")).json()
        annotated = post(client, upload, route="/annotate")
    assert {note["code"] for note in stale["diagnostics"]} == {"database-stale", "export-recovered"}
    assert "Model::Shop::by card" in [note.get("path") for note in stale["diagnostics"]]
    assert "shop.umlrelresults" in json.dumps([annotated.text, dict(annotated.headers)])
