"""Results are spliced into a .mdj file as tags."""

import json

import pytest

import umlrel
from tests.formats.staruml.projects import Sequence, shop
from tests.support import close
from tests.support.papyrus import memory

LAYOUTS = {
    "tabs": lambda fields: json.dumps(fields, indent="\t"),
    "crlf": lambda fields: json.dumps(fields, indent=2).replace("\n", "\r\n"),
    "one line": lambda fields: json.dumps(fields, separators=(",", ":")),
}


def annotated(path, **options):
    umlrel.annotate(path, in_place=True, **options)
    return path.read_bytes()


def take_results(fields):
    """Remove the result tags from a project, and give each by the id of its owner."""
    found = {}
    pending = [fields]
    for element in pending:
        tags = element.get("tags", [])
        for tag in [tag for tag in tags if tag["name"] == "umlrel_result"]:
            assert found.setdefault(element["_id"], tag) is tag
            tags.remove(tag)
            if not tags:
                del element["tags"]
        pending += element.get("ownedElements", [])
    return found


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_tags_are_added_in_the_files_own_layout(project, tmp_path, layout):
    bare = project.activity("Bare {", "* b .").rate(b=0.9).behaviour
    tagged = project.activity('Tagged "}\\', "* a .").rate(a=0.8).behaviour.tag(author="me")
    path = tmp_path / "design.mdj"
    path.write_bytes(LAYOUTS[layout](project.fields).encode())

    written = annotated(path)
    fields = json.loads(written)
    assert written == LAYOUTS[layout](fields).encode()
    results = take_results(fields)
    assert json.dumps(fields) == json.dumps(project.fields)
    assert "; reliability = 0.8;" in results[tagged.id]["value"]
    assert list(results[bare.id]) == ["_type", "_id", "_parent", "name", "kind", "value"]
    assert results[bare.id]["_parent"] == bare.ref
    assert results[bare.id]["_id"] != results[tagged.id]["_id"]
    assert annotated(path) == written

    changed = annotated(path, parameters=memory("values.yaml", "components: {b: 0.5}"))
    assert changed == LAYOUTS[layout](json.loads(changed)).encode()
    assert "; reliability = 0.5;" in take_results(json.loads(changed))[bare.id]["value"]


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_an_encoding_is_read_and_kept(project, tmp_path, codec):
    project.activity("Café", "* a .").rate(a=0.9)
    path = tmp_path / "design.mdj"
    path.write_bytes(project.text().encode(codec))
    (result,) = umlrel.analyze(path).results
    assert (result.scenario, result.reliability.lower) == ("Café", 0.9)

    written = annotated(path)
    fields = json.loads(written.decode(codec))
    assert written == json.dumps(fields, indent="\t", ensure_ascii=False).encode(codec)
    assert len(take_results(fields)) == 1


@pytest.mark.parametrize("own", ["r", "o", "ro", "or", "rr", "rorro"])
def test_a_result_goes_with_the_flow_that_gave_it(project, tmp_path, own):
    """`own` lists the emptied diagram's tags: a result, or another."""
    project.activity("Sound", "* a .").rate(a=0.9)
    for element in (project.activity("Emptied").behaviour, project.components["A"]):
        for kind in own:
            element.tag(**{"umlrel_result" if kind == "r" else "author": "old"})
    written = annotated(project.save(tmp_path))

    fields = json.loads(written)
    assert written.decode() == json.dumps(fields, indent="\t")
    assert len(take_results(fields)) == 1
    assert written.count(b'"author"') == 2 * own.count("o")


def test_an_empty_list_of_tags_and_one_scenario_alone(project, tmp_path):
    project.activity("One", "* a .").rate(a=0.9).behaviour.set(tags=[])
    project.activity("Two", "* b .").rate(b=0.8)
    path = project.save(tmp_path)
    written = annotated(path)
    assert len(take_results(json.loads(written))) == 2
    assert annotated(path, scenarios=["One"]) == written


def test_the_diagrams_of_one_interaction_hold_their_own_results(project, tmp_path):
    talk = project.sequence()
    talk.send("A", "B", 100)
    other = Sequence(talk.interaction.tag(umlrel_result="old"), "Other")
    other.send("C", "D", 100)
    results = take_results(json.loads(annotated(project.save(tmp_path))))
    assert results.keys() == {talk.element.id, other.element.id}


def test_results_are_never_read_as_values(tmp_path):
    project = shop()
    before = project.analyze()
    path = project.save(tmp_path)
    annotated(path)
    after = umlrel.analyze(path)
    assert [one.reliability.lower for one in after.results] == close(
        [one.reliability.lower for one in before.results]
    )
    assert [note.code for note in after.diagnostics] == [note.code for note in before.diagnostics]
