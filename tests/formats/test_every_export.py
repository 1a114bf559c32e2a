"""For every tool: informal values, several files, archives, encodings and wrong formats."""

import io
import re
import shutil
import zipfile

import pytest

import umlrel
from tests.formats.uml_xmi.test_annotate import COMMENT
from tests.support import CORPUS, ROOT, close
from tests.support.papyrus import Model, memory


@pytest.mark.parametrize("place", ["guard", "weight", "name", "comment", "p"])
@pytest.mark.parametrize("text", ["0.25", "[p = 0,25]", "25%"])
def test_loose_probabilities_are_reported_until_they_are_asked_for(model, place, text):
    edge = model.activity("Run", "* ?d a .", "?d b .").rate(a=0.9, b=0.5).edges["?d", "a"]
    if place in ("guard", "weight"):
        edge.add(place, "LiteralString", value=text)
    elif place == "name":
        edge.attributes["name"] = text
    elif place == "comment":
        edge.comment(text)
    else:
        edge.tag("Core:Own", p=text)
    assert model.reliability() == close(0.7)
    assert model.analyze().diagnostics[0].hint.endswith(f"--probabilities-from {place}")
    assert model.reliability(probabilities_from=place) == close(0.6)
    assert model.codes(probabilities_from=place) == []


def test_default_weights_are_never_probabilities(model):
    activity = model.activity("Run", "* ?d a .", "?d b .").rate(a=0.9, b=0.5)
    activity.edges["?d", "a"].add("weight", "LiteralInteger", value="1")
    activity.edges["?d", "b"].add("weight", "LiteralInteger")
    assert model.reliability(probabilities_from="weights") == close(0.7)
    assert "numbers-absent" in model.codes(probabilities_from="weights")


def test_a_loop_guard_and_a_lifelines_comment(model):
    talk = model.interaction()
    talk.combined("loop", guards=[".75"]).send(None, "A")
    talk.lifeline("A").comment("0.9")
    assert {"probabilities-unused", "reliabilities-unused"} <= set(model.codes())
    assert model.reliability(probabilities_from="guard", reliabilities_from="comment") == close(
        0.25 / (1 - 0.675)
    )


def test_files_that_refer_to_each_other(tmp_path):
    models = {"ping": Model(), "pong": Model()}
    activities = {name: model.activity(name) for name, model in models.items()}
    for name, other in (("ping", "pong"), ("pong", "ping")):
        activities[name].node("call", "CallBehaviorAction").add(
            "behavior", href=f"{other}.uml#{activities[other].id}?a/b?"
        )
        activities[name].flow("* a ?d 0.5 call .", "?d .").rate(a=0.9)
        models[name].save(tmp_path, f"{name}.uml")
    (result,) = umlrel.analyze(tmp_path / "ping.uml").results
    assert result.reliability.lower == close(0.45 / 0.55)


def test_a_package_in_another_file_is_part_of_the_model(model, tmp_path):
    part = Model()
    part.activity("Inner", "* a .").rate(a=0.8)
    model.activity("Outer", "* b .").rate(b=0.9)
    model.add("packagedElement", "Package", href=f"part.uml#{part.id}").attributes["xmi:id"] = None
    model.add("packagedElement", "Class").add("ownedAttribute").add("type", href="absent.uml#_x")
    alone = umlrel.analyze(model.save(tmp_path))
    assert (len(alone.results), [d.code for d in alone.diagnostics]) == (1, ["fragment-missing"])
    part.save(tmp_path, "part.uml")
    together = umlrel.annotate(tmp_path / "model.uml", in_place=True)
    assert [result.reliability.lower for result in together.results] == [0.9, 0.8]
    assert [diagnostic.code for diagnostic in together.diagnostics] == ["result-elsewhere"]


def packed(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return output.getvalue()


def unpacked(data):
    if not data.startswith(b"PK"):
        return {"": data}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_an_archive_is_annotated_in_its_model_alone(model, tmp_path):
    model.activity("Run", "* a .").rate(a=0.9)
    (path := tmp_path / "design.zargo").write_bytes(
        packed({"layout.pgml": "<pgml/>", "design.xmi": model.xml()})
    )
    umlrel.annotate(path, in_place=True)
    written = path.read_bytes()
    assert {name: COMMENT.sub("", text.decode()) for name, text in unpacked(written).items()} == {
        "layout.pgml": "<pgml/>",
        "design.xmi": model.xml(),
    }
    assert b"reliability = 0.9" in unpacked(written)["design.xmi"]
    assert umlrel.annotate(path, in_place=True).results[0].reliability.lower == 0.9
    assert path.read_bytes() == written


@pytest.mark.parametrize(
    ("name", "content", "code", "hint"),
    [
        ("a.bak", '{\n "_type": "Project"}', "not-xmi", "suffix .mdj"),
        ("a.xml", '<?xml version="1.0"?>\n<gaphor version="3.0"/>', "not-xmi", "text model"),
        (
            "a.notation",
            '<notation:Diagram xmlns:notation="n" xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML"/>',
            "not-xmi",
            ".uml file",
        ),
        ("a.di", '<xmi:XMI xmlns:xmi="http://www.omg.org/XMI"/>', "not-xmi", ".uml file"),
        ("a.db", b"SQLite format 3\0", "not-xmi", "export"),
        ("a.eap", b"\0\1\0\0Standard Jet DB\0", "not-xmi", "transfer it to a .qea"),
        ("a.eapx", b"\0\1\0\0Standard Jet DB\0", "not-xmi", "export the package as XMI"),
        ("a.mdzip", packed({"a.xmi": bytes(20 << 20)}), "limit-archive", "unpacked"),
        ("a.mdzip", packed({"a.xmi": "<a/>"})[:40], "archive-damaged", "again"),
        ("a.zip", packed({"a.xmi": "", "b.xmi": ""}), "archive-ambiguous", "one of them"),
        ("a.uml", "<a>" * 300 + "</a>" * 300, "limit-nesting", "flatten"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_what_is_refused_and_what_to_give_instead(name, content, code, hint):
    with pytest.raises(umlrel.UmlrelError) as raised:
        umlrel.load(memory(name, content))
    assert raised.value.diagnostics[0].code == code
    assert hint in raised.value.diagnostics[0].hint


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("Shift_JIS", "注文表".encode("cp932") + b"\xed\x40"),
        ("GBK", "订单".encode("gbk")),
        ("windows-1251", "Заказ".encode("cp1251")),
    ],
)
def test_legacy_code_pages_are_written_back_as_they_came(model, tmp_path, label, name):
    model.activity("NAME", "* a .").rate(a=0.9)
    original = model.xml().replace("UTF-8", label).encode().replace(b"NAME", name)
    (path := tmp_path / "model.uml").write_bytes(original)
    (result,) = umlrel.annotate(path, in_place=True).results
    assert result.scenario == name.decode(label.replace("Shift_JIS", "cp932"))
    assert COMMENT.sub("", path.read_bytes().decode("latin-1")).encode("latin-1") == original


MODELS = [
    path
    for folder in (CORPUS / "uml", ROOT / "tests" / "fixtures")
    for path in sorted(folder.rglob("*.*"))
    if path.suffix != ".tsv" and path.parent.name != "profiles"
]
# What is left when a file truly lacks something, or is not XMI.
GAPS = {
    "variable-unbound",
    "no-start",
    "no-scenario",
    "not-xmi",
    "cycle-no-exit",
    "join-deadlock",
    "dangling-reference",
}


def only_insertions(before, after):
    """Whether `after` is `before` with results put in, and empty elements opened to hold them."""
    pieces = [
        re.findall(rb"<[^<>]*>|[^<>\s]+", data.replace(b"/>", b">")) for data in (before, after)
    ]
    remaining = iter(pieces[1])
    return all(
        piece in remaining
        for piece in pieces[0]
        if b"calc" not in piece and b"=" not in piece.split(b"<")[0]
    )


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_export_gives_results_that_survive_annotation(path, tmp_path):
    for sibling in path.parent.iterdir():
        shutil.copyfile(sibling, tmp_path / sibling.name)
    copy, options = tmp_path / path.name, {"default_reliability": 0.99, "mission_time": "1 h"}
    try:
        analysis = umlrel.annotate(copy, in_place=True, **options)
    except umlrel.UmlrelError as problem:
        analysis = umlrel.Analysis(diagnostics=problem.diagnostics)
    errors = [diagnostic for diagnostic in analysis.diagnostics if diagnostic.severity == "error"]
    assert analysis.results or errors
    assert all(error.location.line and error.hint and error.code in GAPS for error in errors)
    if not analysis.results:
        return
    written = copy.read_bytes()
    before, after = unpacked(path.read_bytes()), unpacked(written)
    assert sum(before[name] != after[name] for name in before) == 1
    assert all(only_insertions(before[name], after[name]) for name in before)
    (tmp_path / "blank.yaml").write_text(umlrel.parameter_template(umlrel.inspect(copy)), "utf-8")
    assert (
        umlrel.annotate(copy, in_place=True, parameters=tmp_path / "blank.yaml", **options).results
        == analysis.results
    )
    assert copy.read_bytes() == written
