"""Whatever a parameter file or a text model gives changes a result, or is reported at its line."""

import json

import pytest

import umlrel
from tests.support import SAMPLES
from tests.support.papyrus import Model, memory
from umlrel.model.codes import meaning
from umlrel.parameters.entries import SECTIONS, SYSTEM_QUANTITIES

#: Two values for each key, which a result would tell apart.
VALUES = {
    **dict.fromkeys(("replicas", "max_replicas", "count"), (2, 3)),
    **dict.fromkeys(("mttf", "mttr", "mission_time"), ("50 h", "70 h")),
    **dict.fromkeys(("failure_rate", "repair_rate"), ("0.01 /h", "0.02 /h")),
    "threshold": (0.01, 1),
    "required": (1, 2),
    "host": ("Rack", "Shelf"),
    "backups": ("Left", "Right"),
    "alternatives": ("Left", "Right"),
}
#: These are for `check` and `optimize`, which read them from the loaded model.
REQUIREMENTS = (
    "min_reliability",
    "max_failure_probability",
    "min_belief",
    "min_availability",
    "min_mttf",
    "max_pfd_avg",
    "max_cost",
    "max_weight",
)
#: What is said of these where they change no figure. Left out, the first two flatter no design.
REMARKS = {
    "error_propagation": "propagation-unused",
    "message_size": "value-irrelevant",
    "per_size": "size-missing",
}
CHOICES = ("max_replicas", "alternatives")


def uml_design():
    model = Model()
    model.component("Scanner", 0.9)
    model.component("Sorter", 0.9)
    model.component("Idle")
    model.component("Left", 0.8)
    model.component("Right", 0.7)
    model.component("Clerk", 0.95, uml_type="Actor")
    model.link("Scanner", "Sorter", 0.99).attributes["name"] = "Wire"
    model.node("Rack", "Left", ssAvail=0.9)
    model.node("Shelf", "Right", ssAvail=0.8)
    model.node("Cellar")
    run = model.activity("Run", "* scan ?d 0.4 sort &m l .", "?d &m").rate(l=0.9)
    for lane, action in (("Scanner", "scan"), ("Sorter", "sort"), ("Left", "l")):
        run.partition(f"{lane} lane", action, model.components[lane])
    talk = model.interaction("Talk")
    talk.lifeline("front", model.components["Scanner"])
    talk.send("Clerk", "front", "ask")
    talk.combined("loop", name="again", bounds=(1, 3)).send("front", "Right", "tell")
    talk.combined("opt", 0.5, name="maybe").send("front", "Left", "log")
    talk.reply("front", "Clerk", "answer").tag(reliability=0.99)
    return model.source()


TEXT = {
    "components": {
        "Scanner": 0.9,
        "Sorter": 0.9,
        "Left": {"reliability": 0.8, "host": "Rack"},
        "Right": {"reliability": 0.7, "host": "Shelf"},
        "Idle": None,
    },
    "hosts": {"Rack": 0.9, "Shelf": 0.8, "Cellar": None},
    "variables": {"spare": None},
    "blocks": {"again": {"loop": {"block": "Right", "count": 2}}},
    "scenarios": {
        "Run": {"series": ["Scanner", {"parallel": ["Left", "again"]}]},
        "Walk": {
            "chain": {
                "start": "Scanner",
                "states": {
                    "Scanner": {
                        "next": {"Sorter": {"probability": 0.4, "reliability": 0.9}, "end": None}
                    },
                    "Sorter": {"next": "end"},
                },
            }
        },
    },
}


def outcome(model, text=None):
    """The figures, and the diagnostics."""
    parameters = [memory("values.yaml", text)] if text else []
    try:
        found = umlrel.analyze(model, parameters=parameters)
    except umlrel.UmlrelError as problem:
        return None, problem.diagnostics
    results = (*found.results, *found.system)
    figures = [(r.reliability, r.mttf, r.availability, r.share, repr(r.belief)) for r in results]
    return (figures, found.totals), found.diagnostics


def is_reported(diagnostics, file):
    """With its line, and so that no check passes unawares."""
    for note in diagnostics:
        if note.severity == "error":
            return True
        if (
            note.location.file == file
            and note.location.line
            and meaning(note.code).blocks == "always"
        ):
            return True
    return False


def is_accounted_for(model, written, key):
    one, other = VALUES.get(key, (0.3, 0.6))
    if model.typed and key in ("host", "backups"):
        kind = "host" if key == "host" else "component"
        *_, one, _ = (element.name for element in model.elements if element.kind == kind)
        other = []
    figures, diagnostics = outcome(model, json.dumps(written(one)))
    return (
        is_reported(diagnostics, "values.yaml")
        or any(note.code == REMARKS.get(key) for note in diagnostics)
        or figures != outcome(model, json.dumps(written(other)))[0]
    )


def is_kept_for_another_command(element, key):
    if key in CHOICES:
        return element.kind != "step"
    return key in REQUIREMENTS and element.kind == "scenario"


def of_each_kind(design, kinds):
    """The first of each kind, and those that stand out: idle, an actor, a reply."""
    chosen = {}
    for element in design.elements:
        if element.kind in kinds:
            special = element.name if element.name in ("Idle", "Cellar", "Clerk", "answer") else ""
            chosen.setdefault((element.kind, special), element)
    return list(chosen.values())


@pytest.fixture(scope="module", params=["uml", "text", "palladio"])
def design(request):
    if request.param == "palladio":
        return umlrel.load(SAMPLES / "ticketing")
    source = uml_design() if request.param == "uml" else memory("model.yaml", json.dumps(TEXT))
    loaded = umlrel.load(source)
    assert umlrel.analyze(loaded).ok
    return loaded


@pytest.mark.parametrize(
    "section", [name for name in SECTIONS if name not in ("variables", "connectors")]
)
def test_every_key_on_every_kind_of_element(design, section):
    lost = []
    for element in of_each_kind(design, SECTIONS[section].kinds):
        name = element.id or element.name
        for key in (*SECTIONS[section].quantities, *SECTIONS[section].links):
            if is_kept_for_another_command(element, key):
                continue
            if not is_accounted_for(design, lambda v, n=name, k=key: {section: {n: {k: v}}}, key):
                lost.append(f"{key} of the {element.kind} {element.name}")
    assert not lost, "; ".join(lost)


def test_a_connector_between_any_two(design):
    ends = of_each_kind(design, SECTIONS["connectors"].kinds)
    lost = []
    for source in ends:
        for target in ends:
            entry = {"from": source.id or source.name, "to": target.id or target.name}
            if not is_accounted_for(
                design, lambda v, e=entry: {"connectors": [e | {"reliability": v}]}, ""
            ):
                lost.append(f"{source.name} -> {target.name}")
    assert not lost, "; ".join(lost)


@pytest.mark.parametrize("key", [key for key in SYSTEM_QUANTITIES if key not in REQUIREMENTS])
def test_a_value_of_the_whole_design(design, key):
    assert is_accounted_for(design, lambda value: {key: value}, key)


IDLE = """
variables: {x: 0.5}
hosts: {Rack: }
components:
  Pump: 0.9
  Spare: {host: Rack}
scenarios: {Lift: {block: Pump}}
"""


def lines_reported(*parameters):
    files = [memory("values.yaml", text) for text in parameters]
    found = umlrel.analyze(memory("model.yaml", IDLE), parameters=files)
    return [note.location.line for note in found.diagnostics if note.code == "entry-unused"]


def test_a_text_model_reports_an_idle_host_and_variable():
    assert lines_reported() == [2, 6]


def test_a_file_can_put_them_to_use():
    assert lines_reported("components: {Pump: {backups: [Spare]}, Spare: $x}") == []


def test_a_backup_that_only_another_model_has_costs_no_value():
    one = memory("one.yaml", "components: {Pump: 0.9}\nscenarios: {Lift: {block: Pump}}")
    two = memory(
        "two.yaml", "components: {Pump: 0.9, Spare: 0.5}\nscenarios: {Lift: {block: Pump}}"
    )
    shared = memory("values.yaml", "components: {Pump: {reliability: 0.5, backups: [Spare]}}")
    found = umlrel.analyze([one, two], parameters=shared)
    assert [result.reliability.lower for result in found.results] == [0.5, 0.75]
    assert is_reported(found.diagnostics, "values.yaml") and found.ok
