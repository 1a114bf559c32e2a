"""Writing results back: atomic, idempotent, and with every other byte kept."""

import os
import re

import pytest

import umlrel
from tests.xmi.test_xmi import PATHS

COMMENT = re.compile(r"\s*<ownedComment[^<>]*>\s*<body>umlrel result.*?</ownedComment>", re.DOTALL)


@pytest.fixture
def path(model, tmp_path):
    model.activity("Prüfung 系统", "* a .").rate(a="$r").tag(
        "GQAM:GaAnalysisContext", context="in$r=0.75"
    )
    return model.save(tmp_path)


@pytest.mark.parametrize(
    ("codec", "label", "newline"),
    [
        ("utf-8", "UTF-8", "\n"),
        ("utf-8-sig", "UTF-8", "\r\n"),
        ("utf-16", "UTF-16", "\r\n"),
        ("gbk", "GBK", "\n"),
        ("utf-8", "UTF-8", ""),
    ],
)
def test_only_the_comment_is_added_and_a_second_run_changes_nothing(path, codec, label, newline):
    extension = "<xmi:Extension a='>'><![CDATA[</x>]]></xmi:Extension>"
    tricky = f"<!-- <node> --><?keep <me>?>{extension}\n  <uml:Model"
    text = (
        path.read_text("utf-8")
        .replace("UTF-8", label)
        .replace("<uml:Model", tricky)
        .replace("\n", newline)
    )
    path.write_bytes(text.encode(codec))
    first = umlrel.annotate(path, in_place=True)
    written = path.read_bytes()
    assert COMMENT.sub("", written.decode(codec)).encode(codec) == text.encode(codec)
    assert "reliability = 0.75" in written.decode(codec)
    assert newline != "\r\n" or "\n" not in written.decode(codec).replace("\r\n", "")
    assert umlrel.annotate(path, in_place=True).results == first.results
    assert path.read_bytes() == written


def test_a_new_result_replaces_the_old(path):
    umlrel.annotate(path, in_place=True)
    umlrel.annotate(path, in_place=True, variables={"r": (0.25, 0.5)}, methods=["cheung", "visits"])
    (comment,) = COMMENT.findall(path.read_text("utf-8"))
    assert (
        "method = cheung\nreliability = [0.25, 0.5]\nfailure_probability = [0.5, 0.75]" in comment
    )
    assert "method = visits" in comment


def test_a_calc_slot_gains_a_value_keeps_its_expr_and_is_never_input(model, tmp_path):
    activity = model.activity("Run", "* a .").rate(a="$r")
    slot = "(expr=$out, statQ=mean, source=calc)"
    activity.tag(
        "Core:DaService", reliability=slot, failure={"occurrenceProb": "(value=$f,source=calc)"}
    )
    path = model.save(tmp_path)
    for reliability in (0.5, 0.75):
        (result,) = umlrel.annotate(path, in_place=True, variables={"r": reliability}).results
        assert result.reliability.lower == reliability
    assert (
        "<reliability>(value=0.75, expr=$out, statQ=mean, source=calc)</reliability>"
        in path.read_text()
    )
    assert "<occurrenceProb>(value=0.25,expr=$f,source=calc)</occurrenceProb>" in path.read_text()


def test_the_old_result_of_a_scenario_that_now_fails_is_removed(model, tmp_path):
    model.activity("Sound", "* a .")
    model.activity("Needs r", "* b .").rate(b="$r").tag(
        "Core:DaService", reliability="(expr=$out,source=calc)"
    )
    path = model.save(tmp_path)
    umlrel.annotate(path, in_place=True, variables={"r": 0.5})
    umlrel.annotate(path, in_place=True, scenarios="Sound")
    assert len(COMMENT.findall(path.read_text())) == 2
    assert not umlrel.annotate(path, in_place=True).ok
    assert len(COMMENT.findall(path.read_text())) == 1
    assert COMMENT.sub("", path.read_text()) == model.xml()


def test_a_file_without_ids(tmp_path):
    path = tmp_path / "paths.uml"
    path.write_text(PATHS, "utf-8")
    assert umlrel.annotate(path, in_place=True).results == umlrel.analyze(path).results
    assert COMMENT.subn("", path.read_text("utf-8")) == (PATHS, 1)


@pytest.mark.parametrize("call", ["fsync", "replace"])
@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space"), umlrel.UmlrelError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_or_interrupted_write_leaves_the_model(path, monkeypatch, call, fault, raised):
    before = path.read_bytes()

    def fail(*arguments):
        raise fault

    monkeypatch.setattr(os, call, fail)
    with pytest.raises(raised):
        umlrel.annotate(path, in_place=True)
    assert path.read_bytes() == before
    assert os.listdir(path.parent) == [path.name]


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and modes")
def test_links_and_modes_survive_and_a_read_only_file_is_refused(path):
    link = path.with_name("link.uml")
    link.symlink_to(path)
    path.chmod(0o440)
    with pytest.raises(umlrel.UmlrelError, match="read-only"):
        umlrel.annotate(link, in_place=True)
    path.chmod(0o640)
    umlrel.annotate(link, in_place=True)
    assert link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o640
    assert "umlrel result" in path.read_text("utf-8")


def test_nothing_is_written_without_a_result(path):
    assert not umlrel.annotate(path, path.with_name("out.uml"), variables={"r": 2}).ok
    assert os.listdir(path.parent) == [path.name]


def test_a_users_comment_is_never_taken_for_a_result(model, tmp_path):
    model.activity("Run", "* a .").add("ownedComment", "Comment").add(
        "body", text="umlrel results were signed off"
    )
    umlrel.annotate(model.save(tmp_path), in_place=True)
    assert "were signed off" in (tmp_path / "model.uml").read_text()


def test_an_emptied_diagram_loses_its_result(model, tmp_path):
    model.activity("Kept", "* a .")
    model.activity("Emptied").add("ownedComment").add(
        "body", text="umlrel result (format 1)\nmethod = cheung"
    )
    umlrel.annotate(model.save(tmp_path), in_place=True)
    assert len(COMMENT.findall((tmp_path / "model.uml").read_text())) == 1


def test_a_slot_inside_a_tuple(model, tmp_path):
    model.activity("Run", "* a .").rate(a=0.75).tag(
        failure="(occurrenceProb=(value=out$F,source=calc))"
    )
    umlrel.annotate(model.save(tmp_path), in_place=True)
    assert (
        "(occurrenceProb=(value=0.25,expr=out$F,source=calc))"
        in (tmp_path / "model.uml").read_text()
    )
