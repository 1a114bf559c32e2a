"""References into other projects and libraries, on disk and in memory."""

import json

import pytest

import umlrel
from tests.support import close
from tests.support.palladio import Palladio, call, work
from tests.support.papyrus import Model


def library():
    """The text of a model whose activity has reliability 0.5, and that activity's id."""
    model = Model()
    activity = model.activity("Weigh", "* w .")
    activity["w"].tag(reliability=0.5)
    return model.xml().replace("_e", "_lib").encode(), activity.id.replace("_e", "_lib")


def caller(file):
    """A step of 0.9, and then a call into the library."""
    model = Model()
    activity = model.activity("Run")
    called = activity.node("call", "CallBehaviorAction")
    called.add("behavior", "Activity", href=f"{file}#{library()[1]}")
    activity.flow("* a call .")
    activity["a"].tag(reliability=0.9)
    return model.xml().encode()


def save(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def outcome(analysis):
    about_files = ("call-external", "file-relocated")
    codes = [note.code for note in analysis.diagnostics if note.code in about_files]
    return analysis.results[0].reliability.lower, codes


@pytest.mark.parametrize("in_memory", [False, True])
@pytest.mark.parametrize(
    ("reference", "place", "expected"),
    [
        ("parts/lib.uml", "parts/lib.uml", (0.45, [])),
        ("my%20parts/a/b/c/lib.uml", "my parts/a/b/c/lib.uml", (0.45, [])),
        ("renamed/models/lib.uml", "main/models/lib.uml", (0.45, ["file-relocated"])),
        ("parts/lib.uml", "elsewhere/lib.uml", (0.9, ["call-external"])),
        ("parts/model.uml", "elsewhere/lib.uml", (0.9, ["call-external"])),
        ("main/../parts/lib.uml", "parts/lib.uml", (0.9, ["call-external"])),
    ],
)
def test_a_call_into_another_project(tmp_path, in_memory, reference, place, expected):
    main = "main/models/model.uml"
    files = {main: caller(f"platform:/resource/{reference}"), place: library()[0]}
    save(tmp_path, files)
    source = umlrel.Source(main, files) if in_memory else tmp_path / main
    assert outcome(umlrel.analyze(source)) == (close(expected[0]), expected[1])


def test_a_pathmap_is_followed_only_once_it_is_mapped(tmp_path):
    save(tmp_path, {"m.uml": caller("pathmap://PARTS/lib.uml"), "vendor/lib.uml": library()[0]})
    unmapped = umlrel.analyze(tmp_path / "m.uml")
    assert any("--pathmap PARTS=FOLDER" in note.message for note in unmapped.diagnostics)
    mapped = umlrel.analyze(tmp_path / "m.uml", pathmaps={"PARTS": tmp_path / "vendor"})
    assert outcome(mapped) == (close(0.45), [])


def test_a_pathmap_in_the_settings_reaches_the_workers_of_a_check(run, tmp_path):
    files = {"m.uml": caller("pathmap://PARTS/lib.uml"), "a=b/lib.uml": library()[0]}
    save(tmp_path, files | {"umlrel.toml": b'pathmap = {PARTS = "a=b"}'})
    for option in (["--config", tmp_path / "umlrel.toml"], ["--pathmap", f"PARTS={tmp_path}/a=b"]):
        answer = run(
            "check", tmp_path / "m.uml", "--min-reliability", 0.8, "--format", "json", *option
        )
        assert answer.exit_code == 1
        assert json.loads(answer.stdout)["results"][0]["reliability"]["lower"] == close(0.45)


def test_files_in_memory_never_reach_the_disk(tmp_path):
    save(tmp_path, {"parts/lib.uml": library()[0]})
    main = str(tmp_path / "main" / "m.uml")
    for reference in ("pathmap://PARTS/lib.uml", "platform:/resource/parts/lib.uml"):
        source = umlrel.Source(main, {main: caller(reference)})
        analysis = umlrel.analyze(source, pathmaps={"PARTS": tmp_path / "parts"})
        assert all(result.reliability.lower == close(0.9) for result in analysis.results)
        assert any("lib.uml" in note.message for note in analysis.diagnostics)


@pytest.mark.parametrize("option", ["PARTS", "=folder", "PARTS=", "A/B=folder"])
def test_a_malformed_pathmap_is_refused(run, tmp_path, option):
    save(tmp_path, {"m.uml": library()[0]})
    answer = run("analyze", tmp_path / "m.uml", "--pathmap", option)
    assert (answer.exit_code, "--pathmap" in answer.stderr) == (2, True)


def test_a_file_in_memory_that_names_its_own_project_is_read_once():
    model = Model()
    weigh = model.activity("Weigh", "* w .")
    weigh["w"].tag(reliability=0.5)
    activity = model.activity("Run")
    called = activity.node("call", "CallBehaviorAction")
    called.add("behavior", "Activity", href=f"platform:/resource/main/m.uml#{weigh.id}")
    activity.flow("* call .")
    data = model.xml().encode()
    source = umlrel.Source("m.uml", {"m.uml": data, "../main/m.uml": data})
    analysis = umlrel.analyze(
        source, parameters=umlrel.Source("p.yaml", {"p.yaml": b"components: {w: 0.7}"})
    )
    assert [result.reliability.lower for result in analysis.results] == close([0.7, 0.7])


@pytest.mark.parametrize("folder", ["shop", "designs\\v1.2\\shop", "C:\\designs\\shop", "..\\shop"])
@pytest.mark.parametrize("given", ["", "\\m.usagemodel"])
def test_a_palladio_model_in_memory_with_backslashes(folder, given):
    model = Palladio({"A.run": [work("a", F=0.1), work("b", F=0.2)]}, {"Run": [call("A.run")]})
    files = {f"{folder}\\{name}": data for name, data in model.files().items()}
    files[f"{folder}.umlrel.yaml"] = b"components: {b: 0.5}"
    result = umlrel.analyze(umlrel.Source(folder + given, files)).results[0]
    assert result.reliability.lower == close(0.9 * 0.5)


@pytest.mark.parametrize(
    "reference", ["../parts/lib.uml", "platform:/resource/parts/lib.uml", "pathmap://P/lib.uml"]
)
def test_a_uml_model_in_memory_with_backslashes(reference):
    files = {"D:\\ws\\main\\m.uml": caller(reference), "D:\\ws\\parts\\lib.uml": library()[0]}
    source = umlrel.Source("D:\\ws\\main\\m.uml", files)
    assert outcome(umlrel.analyze(source, pathmaps={"P": "D:\\ws\\parts"})) == (close(0.45), [])
