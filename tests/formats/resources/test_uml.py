"""UML models as resources of our own metamodel."""

import pytest
from pyecore.resources import URI, Resource, ResourceSet
from pyecore.resources.json import JsonResource

import umlrel
from tests.support import ROOT, SAMPLES, close
from tests.support.resources import apply, everything, find, new, outcome, reloaded, tag_of
from umlrel.formats.resources import records
from umlrel.model.diagnostics import Diagnostic, Location


def reliability(model, **options):
    analysis = umlrel.analyze(model, **options)
    assert analysis.ok, analysis.diagnostics
    (result,) = analysis.results
    return result.reliability.lower


def codes(model):
    return [note.code for note in umlrel.analyze(model).diagnostics]


def result_comments(resource):
    comments = [each for each in everything(resource) if each.eClass.name == "Comment"]
    return [comment for comment in comments if comment.body.startswith("umlrel result")]


@pytest.fixture
def resource(model):
    model.activity("Run", "* A B .").rate(A=0.9, B=0.8)
    return umlrel.read(model.source())


def test_the_objects_are_pyecores_own():
    resource = umlrel.read(SAMPLES / "shop.uml")
    assert isinstance(resource, Resource)
    (root,) = resource.contents
    assert (root.eClass.name, root.name) == ("Model", "Web shop")
    for element in everything(resource):
        assert element.eResource is resource
        assert resource.resolve(element.eURIFragment()) is element
    action = resource.resolve("_8z3XD0H9MrDzSZcXefErSg")
    assert (action.name, action.eContainer().name) == ("Check stock", "Checkout")
    assert action.eIsSet("name") and not action.eIsSet("ownedComment")


def test_saving_never_replaces_the_tools_file(model, tmp_path):
    model.activity("Run", "* A .").rate(A=0.9)
    path = model.save(tmp_path)
    umlrel.read(path).save()
    assert path.read_text() == model.xml()
    assert reliability(tmp_path / "model.resource.xmi") == close(0.9)


def test_an_added_step_counts_before_and_after_saving(resource, tmp_path):
    run = find(resource, "Activity", "Run")
    step = new("uml", "Action", name="C")
    run.node.append(step)
    last_edge = run.edge[-1]
    run.edge.append(new("uml", "ControlFlow", source=step, target=last_edge.target))
    last_edge.target = step
    missing = umlrel.analyze(resource).diagnostics[0]
    assert (missing.code, str(missing.location)) == ("missing-reliability", "model.uml")

    run.eRoot().stereotypeApplication.append(apply(step, "DaStep", reliability="0.5"))
    saved = tmp_path / "saved.xmi"
    for each in (resource, reloaded(resource, saved), saved):
        assert reliability(each) == close(0.9 * 0.8 * 0.5)


def test_values_in_comments_travel_and_can_be_edited(model, tmp_path):
    model.activity("Run", "* A .")["A"].comment("umlrel: reliability = 0.9")
    resource = reloaded(umlrel.read(model.source()), tmp_path / "saved.xmi")
    assert reliability(resource) == close(0.9)
    resource.contents[0].ownedComment[0].body = "umlrel: reliability = 0.7"
    assert reliability(resource) == close(0.7)


def test_a_tag_that_names_an_element_is_a_reference(model):
    run = model.activity("Run", "* a .")
    spare = model.component("Spare", 0.5)
    model.component("Better", 0.8)
    main = model.component("Main", 0.9).tag("Core:DaComponent", substitutedBy=spare)
    run.partition("Main", "a", represents=main)
    resource = umlrel.read(model.source())
    assert reliability(resource) == close(1 - 0.1 * 0.5)

    tag = tag_of(find(resource, "Component", "Main"), "substitutedBy")
    assert list(tag.element) == [find(resource, "Component", "Spare")]
    tag.element[0] = find(resource, "Component", "Better")
    assert reliability(resource) == close(1 - 0.1 * 0.2)


def test_a_node_that_is_taken_out_leaves_its_edges_dangling(resource):
    node = find(resource, "OpaqueAction", "B")
    node.eContainer().node.remove(node)
    assert not umlrel.analyze(resource).results
    assert "dangling-reference" in codes(resource)


def test_the_root_alone_carries_everything_to_another_resource(resource, tmp_path):
    expected = outcome(resource)
    other = ResourceSet().create_resource(URI(str(tmp_path / "other.xmi")))
    other.append(resource.contents[0])
    assert outcome(reloaded(other, tmp_path / "other.xmi")) == expected


def test_a_copy_of_a_diagram_does_not_take_the_originals_id(model):
    first = model.activity("Run", "* A .").rate(A=0.9)
    second = model.activity("Again", "* B .").rate(B=0.8)
    resource = umlrel.read(model.source())
    find(resource, "Activity", "Again").umlrelOrigin = find(
        resource, "Activity", "Run"
    ).umlrelOrigin
    results = umlrel.analyze(resource).results
    assert {result.scenario: result.id for result in results} == {
        "Run": first.id,
        "Again": second.id,
    }


@pytest.mark.parametrize("name", ["ea_sequences.xml", "enterprise_architect_1_flows.xml"])
def test_what_blocks_a_pass_on_the_file_blocks_it_on_the_resource(name, tmp_path):
    path = ROOT / "tests" / "fixtures" / name
    options = {"default_reliability": 0.99, "min_reliability": 0.1, "allow": ["default-used"]}
    saved = tmp_path / "saved.xmi"
    verdicts = []
    for model in (path, reloaded(umlrel.read(path), saved), saved):
        check = umlrel.check(model, **options)
        assert not check.passed
        verdicts.append([(case.scenario, case.status, case.diagnostics) for case in check.cases])
    assert verdicts[0] == verdicts[1] == verdicts[2]


def test_the_sidecar_travels_with_its_values_and_requirements(model, tmp_path):
    run = model.activity("Run", "* a .")
    run.partition("A", "a", represents=model.component("A", 0.9))
    path = model.save(tmp_path)
    sidecar = tmp_path / "model.umlrel.yaml"
    sidecar.write_text("components: {A: 0.6}\nscenarios: {Run: {min_reliability: 0.7}}\n")
    assert reliability(umlrel.read(path, sidecar=False)) == close(0.9)

    saved = tmp_path / "saved.xmi"
    resource = reloaded(umlrel.read(path), saved)
    sidecar.unlink()
    for each in (resource, saved, umlrel.read(saved)):
        assert reliability(each) == close(0.6)
        assert [case.status for case in umlrel.check(each).cases] == ["failed"]
    assert reliability(resource, sidecar=False) == close(0.9)


def test_a_plugins_undeclared_code_travels():
    note = Diagnostic("warning", "of-a-plugin", "hm", Location("a.puml", 3), "mend it")
    record = records.Record(Location("a.puml", 1, "x"), notes=(note,))
    assert records.decode(records.encode(record), Location()) == record


@pytest.mark.parametrize("text", ["{", "[]", '{"at": [1, 2, 3]}', '{"at": ["f", 1, "x"], "y": 1}'])
def test_a_damaged_origin_is_an_error(resource, text):
    find(resource, "Activity", "Run").umlrelOrigin = text
    with pytest.raises(umlrel.UmlrelError) as refusal:
        umlrel.analyze(resource)
    assert refusal.value.diagnostics[0].code == "origin-damaged"


def test_a_text_that_xml_cannot_hold_is_an_error(resource):
    find(resource, "OpaqueAction", "A").name = "A\0"
    with pytest.raises(umlrel.UmlrelError, match="no model file can hold"):
        umlrel.analyze(resource)


def test_annotating_replaces_the_earlier_comment(resource, tmp_path):
    run = find(resource, "Activity", "Run")
    run.ownedComment.append(new("uml", "Comment", body="a note of the designer's"))
    umlrel.annotate(resource, in_place=True)
    (comment,) = result_comments(resource)
    assert comment.eContainer() is run and list(comment.annotatedElement) == [run]
    assert "\nreliability = 0.72" in comment.body

    again = reloaded(resource, tmp_path / "saved.xmi")
    tag_of(find(again, "OpaqueAction", "A"), "reliability").value = "0.5"
    assert umlrel.annotate(again.contents[0], in_place=True).diagnostics == ()
    (comment,) = result_comments(again)
    assert "\nreliability = 0.4\n" in comment.body
    assert len(comment.eContainer().ownedComment) == 2


def test_a_result_does_not_outlive_its_diagram(model):
    model.activity("Run", "* A .").rate(A=0.9)
    model.activity("Other", "* B .").rate(B=0.8)
    resource = umlrel.read(model.source())
    umlrel.annotate(resource, in_place=True)
    assert len(result_comments(resource)) == 2
    tag_of(find(resource, "OpaqueAction", "B"), "reliability").value = "1.5"
    assert not umlrel.annotate(resource, in_place=True).ok
    assert [comment.eContainer().name for comment in result_comments(resource)] == ["Run"]


def test_a_resource_is_annotated_in_place_only(resource, tmp_path):
    for options in ({}, {"output": tmp_path / "out.uml"}):
        with pytest.raises(umlrel.UmlrelError, match="only annotated in place"):
            umlrel.annotate(resource, **options)
    with pytest.raises(TypeError, match="has no bytes"):
        umlrel.annotation(resource)
    resource.save(output=str(tmp_path / "saved.xmi"))
    with pytest.raises(umlrel.UmlrelError, match="not annotated as a file"):
        umlrel.annotate(tmp_path / "saved.xmi", in_place=True)
    assert not result_comments(resource)


def test_a_step_moves_to_another_partition_from_either_end(tmp_path):
    first = umlrel.read(SAMPLES / "shop.uml")
    second = reloaded(first, tmp_path / "shop.xmi")
    for resource in (first, second):
        step = resource.resolve("_8z3XD0H9MrDzSZcXefErSg")
        (old,) = step.inPartition
        other = find(resource, "ActivityPartition", "Mailer")
        if resource is first:
            old.node.remove(step)
            other.node.append(step)
        else:
            step.inPartition.clear()
            step.inPartition.append(other)
        # Every run checks the stock once: with the mailer's 0.996 in place of 0.998.
        moved = reliability(resource, scenarios=["Checkout"])
        assert moved == close(reliability(SAMPLES / "shop.uml", scenarios=["Checkout"]) * 996 / 998)


def test_incoming_and_outgoing_follow_the_edges(resource):
    run = find(resource, "Activity", "Run")
    first, middle, last = run.edge
    step_a, step_b = middle.source, middle.target
    assert (step_a.incoming, step_a.outgoing) == ((first,), (middle,))
    last.source = step_a
    assert (step_a.outgoing, step_b.outgoing) == ((middle, last), ())
    run.edge.remove(middle)
    assert (step_a.outgoing, step_b.incoming) == ((last,), ())


def test_a_result_does_not_outlive_an_edit_that_breaks_the_only_diagram(resource):
    umlrel.annotate(resource, in_place=True)
    assert len(result_comments(resource)) == 1
    find(resource, "Activity", "Run").edge[1].target = None
    assert not umlrel.annotate(resource, in_place=True).ok
    assert result_comments(resource) == []


def test_an_element_keeps_its_stated_class_through_saving(resource, tmp_path):
    resource.contents[0].packagedElement.append(new("uml", "Signal", name="Go"))
    resource.save(output=str(tmp_path / "saved.xmi"))
    again = umlrel.read(tmp_path / "saved.xmi")
    assert find(again, "Signal", "Go")
    step = find(again, "OpaqueAction", "A")
    assert [eclass.name for eclass in step.eClass.eSuperTypes] == ["Action"]
    assert reliability(again) == close(0.72)


def test_an_object_that_was_never_added_is_reported_by_its_name(resource):
    find(resource, "Activity", "Run").edge[1].target = new("uml", "OpaqueAction", name="Pay up")
    analysis = umlrel.analyze(resource)
    assert not analysis.ok
    assert any("OpaqueAction.Pay_up" in note.message for note in analysis.diagnostics)


def test_partitions_can_be_edited_after_a_trip_through_json(tmp_path):
    saved = JsonResource(URI(str(tmp_path / "shop.json")))
    saved.extend(list(umlrel.read(SAMPLES / "shop.uml").contents))
    saved.save()
    resources = ResourceSet()
    resources.metamodel_registry.update(umlrel.metamodels())
    resources.resource_factory = {"json": JsonResource}
    again = resources.get_resource(URI(str(tmp_path / "shop.json")))
    step = find(again, "OpaqueAction", "Check stock")
    assert len(step.inPartition) == 1
    step.inPartition.clear()
    assert step not in find(again, "ActivityPartition", "Inventory").node
    assert "missing-reliability" in codes(again)
