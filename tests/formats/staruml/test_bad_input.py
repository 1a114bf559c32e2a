"""Any .mdj file ends in a result or a diagnostic."""

import contextlib
import json
import random

import pytest

import umlrel
from tests.formats.staruml.projects import analysis_of, shop
from tests.support import close
from tests.support.papyrus import Model, memory
from umlrel.formats.staruml.mdj import LOADER

HEAD = '{\n"_type": "Project",\n"_id": "p",\n'


def first_error(text):
    analysis = analysis_of(memory("design.mdj", text))
    return next(note for note in analysis.diagnostics if note.severity == "error")


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("", "json-truncated", 1),
        (HEAD + '"name": "a}', "json-truncated", 4),
        (HEAD + '"visible": tr', "json-truncated", 4),
        (HEAD + '"name" "a"\n}', "json-malformed", 4),
        (HEAD + '"name": "a"}\nmore', "json-malformed", 5),
        (HEAD + '<<<<<<< HEAD\n"name": "a"}', "merge-conflict", 4),
        (HEAD + '"ownedElements": [3]}', "json-malformed", 1),
        (HEAD + '"ownedElements": [{"_type": "UMLModel"}]}', "json-malformed", 4),
        (HEAD + '"ownedElements": [{"_type": "UMLModel", "_id": "p"}]}', "json-malformed", 4),
        (HEAD + '"name": ' + "[" * 100_000, "limit-nesting", 1),
        (HEAD + '"version": 1' + "0" * 5000 + "}", "no-scenario", None),
        ("[{}]", "not-uml", 1),
        (b"\xff\xfe{\0\n", "text-encoding", 1),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_what_is_refused(text, code, line):
    problem = first_error(text)
    assert (problem.code, problem.location.line) == (code, line)
    assert problem.hint


def test_every_cut_is_reported_as_one():
    text = shop().text()
    for end in random.Random(1).sample(range(len(text)), 100):
        assert first_error(text[:end]).code == "json-truncated"
    assert LOADER.is_meant_for_us(memory("design.mdj", text[:-9]))


def test_an_export_under_the_projects_name_is_still_read():
    model = Model()
    model.activity("Run", "* a .").rate(a=0.9)
    assert umlrel.analyze(memory("design.mdj", model.xml())).results[0].reliability.lower == 0.9


@pytest.mark.parametrize("target", ["gone", "itself", "view"])
@pytest.mark.parametrize("place", ["message", "lifeline", "role", "ref", "edge", "call", "state"])
def test_a_bad_reference_fails_only_its_scenario(project, place, target):
    project.activity("Sound", "* a .").rate(a=0.9)
    talk, run, life = project.sequence(), project.activity(), project.machine()
    role = project.model.add("UMLAttribute", "part", "attributes")
    element, key = {
        "message": (talk.send("A", "B", 100), "target"),
        "lifeline": (talk.lifeline("A"), "represent"),
        "role": (role, "type"),
        "ref": (talk.use(None, 200), "refersTo"),
        "edge": (run.link("*", "b"), "source"),
        "call": (run.node("b"), "subactivity"),
        "state": (life.flow("* S .").node("S"), "submachine"),
    }[place]
    talk.lifeline("B").set(represent=role)
    referent = {"gone": {"$ref": "gone"}, "itself": element, "view": run.views[run.node("b")]}
    element.set(**{key: referent[target]})

    analysis = project.analyze()
    (failure,) = analysis.failures
    assert failure.diagnostics[-1].code == "dangling-reference"
    assert failure.diagnostics[-1].location.line == project.line_of(element)
    assert len(analysis.results) == 3


def test_calls_in_a_circle_are_an_error(project):
    one, two = project.activity("One", "* a ."), project.activity("Two", "* b .")
    one.node("a").set(subactivity=two.behaviour)
    two.node("b").set(subactivity=one.behaviour)
    assert project.said("recursion-endless")


@pytest.mark.parametrize("depth", [55, 65])
@pytest.mark.parametrize("kind", ["nodes", "frames"])
def test_deep_nesting(project, kind, depth):
    if kind == "nodes":
        run, inner = project.activity(), None
        for level in range(depth):
            inner = run.node(f"n{level}", "UMLStructuredActivityNode", inside=inner)
        run.node("a", inside=inner).tag(reliability=0.891)
    else:
        talk = project.sequence()
        talk.send("A", "B", 5000)
        for level in range(depth):
            talk.frame("strict", 30 * level, 9000 - level)
    if depth > 60:
        assert project.said("limit-nesting")
    else:
        assert project.reliability() == close(0.891)


def test_too_many_frames(project):
    talk = project.sequence()
    for number in range(501):
        talk.frame("opt", 50 * number, 50 * number + 40)
    assert project.said("limit-outlines")


def test_text_that_cannot_be_written_is_replaced(project):
    project.activity("a\ud800\x00b", "* a .").rate(a=0.9)
    (result,) = umlrel.analyze(memory("design.mdj", json.dumps(project.fields))).results
    assert result.scenario == "a b"


def mutated(text, rng):
    """A project with some fields removed, or given what another field holds, or nonsense."""
    objects = []
    root = json.loads(text, object_hook=lambda fields: objects.append(fields) or fields)
    for _ in range(rng.randint(1, 6)):
        victim, donor = rng.choice(objects), rng.choice(objects)
        key = rng.choice([*victim, *donor, "name"])
        if key in victim and rng.random() < 0.2:
            del victim[key]
        elif rng.random() < 0.2:
            victim[key] = rng.choice([None, True, -1e308, "", [], {}, [{}], {"$ref": []}])
        elif "_id" in donor and isinstance(victim.get(key), dict):
            victim[key] = {"$ref": donor["_id"]}
        elif not isinstance(donor.get(key), list | dict):
            victim[key] = donor.get(key)
    return json.dumps(root)


def test_mutations():
    text, rng = shop().text(), random.Random(2)
    outcomes = set()
    for _ in range(25):
        source = memory("design.mdj", mutated(text, rng))
        analysis = analysis_of(source)
        outcomes.add(analysis.ok)
        LOADER.is_meant_for_us(source)
        with contextlib.suppress(umlrel.UmlrelError):
            json.loads(LOADER.annotate(source, analysis))
    assert outcomes == {True, False}
