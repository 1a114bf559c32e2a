"""Reading XMI: its forms, its faults, and what is never opened."""

import re

import pytest
from pyecore.resources import URI, ResourceSet

import umlrel
from tests.support import close
from tests.support.papyrus import Model, memory
from umlrel.ecore.metamodel import load_metamodel, metamodel_path


@pytest.fixture
def xml(model):
    model.activity("Prüfung", "* a b .").rate(a=0.9, b=0.8)
    return model.xml()


def reliability(content):
    (result,) = umlrel.analyze(memory("model.uml", content)).results
    assert result.scenario == "Prüfung"
    return result.reliability.lower


def refusal(content):
    with pytest.raises(umlrel.UmlrelError) as raised:
        umlrel.load(memory("model.uml", content))
    error = raised.value.diagnostics[0]
    assert error.location.line
    assert error.hint
    return error


@pytest.mark.parametrize("version", ["2.0.0", "2.1.0", "3.0.0", "4.0.0", "5.0.0"])
@pytest.mark.parametrize("xmi", ["http://schema.omg.org/spec/XMI/2.1", "http://www.omg.org/XMI"])
def test_every_namespace_version(xml, version, xmi):
    assert reliability(
        xml.replace("5.0.0", version).replace("http://www.omg.org/spec/XMI/20131001", xmi)
    ) == close(0.72)


@pytest.mark.parametrize(
    ("codec", "label"),
    [
        ("utf-8-sig", "UTF-8"),
        ("utf-16", "UTF-16"),
        ("utf-16-be", "UTF-8"),
        ("cp1252", "UTF-8"),
        ("utf-8", "windows-1252"),
    ],
)
def test_encodings_and_wrong_labels(xml, codec, label):
    assert reliability(xml.replace("UTF-8", label).replace("\n", "\r\n").encode(codec)) == close(
        0.72
    )


def test_references_as_child_elements(xml):
    changed = re.sub(
        r' source="(\w+)" target="(\w+)"/>',
        r'><source xmi:idref="\1"/><target href="#\2"/></edge>',
        xml,
    )
    assert changed != xml
    assert reliability(changed) == close(0.72)


PATHS = """<uml:Model xmlns:xmi="http://www.omg.org/spec/XMI/20110701"
    xmlns:uml="http://www.eclipse.org/uml2/4.0.0/UML">
  <ownedComment annotatedElement="//Pr%C3%BCfung/Do%20it.1">
    <body>umlrel: reliability = 0.72</body>
  </ownedComment>
  <packagedElement xmi:type="uml:Activity" name="Prüfung">
    <node xmi:type="uml:InitialNode"/>
    <node xmi:type="uml:OpaqueAction" name="Do it"/>
    <node xmi:type="uml:OpaqueAction" name="Do it"/>
    <edge xmi:type="uml:ControlFlow" source="//@packagedElement.0/@node.0"
        target="//Prüfung/Do%20it.1"/>
  </packagedElement>
</uml:Model>"""


def test_a_file_without_ids():
    assert reliability(PATHS) == close(0.72)


def test_ids_in_vendor_sections_do_not_count(xml):
    twin = '<xmi:Extension><node xmi:type="uml:Activity" xmi:id="_e4"/></xmi:Extension>'
    assert reliability(xml.replace("  <uml:Model", f"{twin}<uml:Model")) == close(0.72)


def test_a_repeated_id_is_not_guessed_at(model):
    activity = model.activity("Run", "* a .")
    model.component("Twin").attributes["xmi:id"] = activity["a"].id
    assert "is on both line" in model.error().message


def test_a_call_into_another_file(model, tmp_path):
    library = Model()
    helper = library.activity("Helper", "* a .").rate(a=0.9)
    main = model.activity("Main")
    main.node("call", "CallBehaviorAction").add("behavior", href=f"my%20library.uml#{helper.id}")
    main.flow("* call .")
    assert (
        "my library.uml' is missing" in umlrel.analyze(model.save(tmp_path)).diagnostics[0].message
    )
    library.save(tmp_path, "my library.uml")
    assert [
        (r.scenario, r.reliability.lower) for r in umlrel.analyze(tmp_path / "model.uml").results
    ] == [("Main", 0.9)]


@pytest.mark.parametrize("scheme", ["", "file://"])
def test_an_absolute_reference_is_never_opened(model, tmp_path, scheme):
    library = Model()
    helper = library.activity("Helper", "* a .").rate(a=0.1)
    main = model.activity("Main")
    main.node("call", "CallBehaviorAction").add(
        "behavior", href=f"{scheme}{library.save(tmp_path, 'l.uml')}#{helper.id}"
    )
    main.flow("* call .").rate(call=0.9)
    analysis = umlrel.analyze(model.save(tmp_path))
    assert analysis.results[0].reliability.lower == 0.9
    assert [diagnostic.code for diagnostic in analysis.diagnostics] == ["call-external"]


@pytest.mark.parametrize(
    "doctype",
    [
        '[<!ENTITY v SYSTEM "{folder}/value.txt">]',
        'SYSTEM "{folder}/model.dtd"',
        '[<!ENTITY v "0.9">]',
    ],
)
def test_entities_are_never_expanded(xml, tmp_path, doctype):
    (tmp_path / "value.txt").write_text("0.9")
    (tmp_path / "model.dtd").write_text('<!ENTITY v "0.9">')
    declared = xml.replace("?>\n", f"?>\n<!DOCTYPE x {doctype.format(folder=tmp_path.as_uri())}>\n")
    assert refusal(declared.replace(">0.9<", ">&v;<")).code == "xml-entity"


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "not-xml"),
        ("just words", "not-xml"),
        (b"\x89PNG\r\n\x00\xff", "not-xml"),
        ("<html/>", "not-uml"),
    ],
)
def test_files_that_are_not_models(content, code):
    assert refusal(content).code == code


def test_a_file_cut_anywhere_is_reported_as_cut(xml):
    assert {refusal(xml[:length]).code for length in range(60, len(xml) - 12, 37)} == {
        "xml-truncated"
    }


def test_merge_conflict_markers(xml):
    lines = xml.splitlines()
    lines[5:6] = ["<<<<<<< HEAD", lines[5], "=======", lines[5], ">>>>>>> other"]
    error = refusal("\n".join(lines))
    assert (error.code, error.location.line) == ("merge-conflict", 6)


def test_a_model_without_a_diagram(model):
    model.component("Server", 0.9)
    model.activity("Empty", "* .")
    assert refusal(model.xml()).code == "no-scenario"


def test_a_value_whose_element_is_lost_withholds_all_results(model):
    model.activity("Run", "* a .").rate(a=0.5)
    model.applications[0].attributes["base_NamedElement"] = "_gone"
    assert model.error().code == "dangling-reference"
    assert model.analyze().results == ()


def test_lines_are_counted_past_65535(model):
    edge = model.activity("Run", "* a .").edges["a", "."]
    edge.attributes["target"] = "_gone"
    padded = model.xml().replace("  <uml:Model", "\n" * 70_000 + "  <uml:Model")
    (error,) = umlrel.analyze(memory("model.uml", padded)).diagnostics
    assert error.location.line == model.line_of(edge) + 70_000


def test_a_profile_may_have_uml_in_its_namespace(xml):
    assert reliability(
        xml.replace("http://com.masdes.dam/profiles/Core/1.0", "http:///schemas/UMLPerf/0")
    ) == close(0.72)


@pytest.mark.parametrize("name", ["uml", "marte_dam", "pcm", "results", "stereotypes"])
def test_our_metamodels_are_what_pyecores_own_loader_reads(name):
    def described(eclass):
        features = eclass.eAllStructuralFeatures()
        facts = {
            f.name: (
                f.many,
                f.is_reference and f.containment,
                getattr(f.eType, "eClass", f.eType) if isinstance(f.eType, type) else f.eType,
            )
            for f in features
        }
        return (
            eclass.abstract,
            [s.name for s in eclass.eSuperTypes],
            {k: (*v[:2], v[2].name) for k, v in facts.items()},
        )

    ours = load_metamodel(name)
    for theirs in (
        ResourceSet().get_resource(URI(str(metamodel_path(name)))).contents[0].eClassifiers
    ):
        if theirs.name in ours.finer_classes:
            assert not theirs.eStructuralFeatures
            assert theirs.eSuperTypes[0].name in ours.classes
            continue
        snapshot = ours.maker(ours.classes[theirs.name])()
        assert snapshot.eContents == []
        assert described(snapshot.eClass) == described(theirs)
