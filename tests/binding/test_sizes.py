"""A connector whose value is per size of message."""

import pytest

from tests.support import close, ends
from tests.support.papyrus import Model, memory, text_model

PER_KB = "connectors: [{between: [A, B], reliability: 0.99, per_size: 1 KB}]"


def test_the_reference_example():
    """Its three figures were worked out separately."""
    model = Model()
    for name, reliability in (("A", 0.999), ("B", 0.998), ("C", 0.9995)):
        model.component(name, reliability)
    model.link("A", "B", 1 - 1e-5).comment("umlrel: per_size = 1 KB")
    model.link("B", "C", 1 - 2e-5).tag(per_size="1024 Byte")
    scenarios = {
        "One": (0.7, [("A", "B", 2), ("B", "A", 50)]),
        "Two": (0.3, [("A", "B", 1), ("B", "C", 1), ("C", "B", 100), ("B", "C", 1)]),
    }
    scenarios["Two"][1].extend([("C", "B", 100), ("B", "A", 200)])
    for name, (share, messages) in scenarios.items():
        talk = model.interaction(name).tag(execProb=share)
        for sender, receiver, size in messages:
            talk.send(sender, receiver).tag("GQAM:GaCommStep", msgSize=f"(value={size},unit=KB)")
    found = model.analyze()
    figures = [result.reliability.lower for result in (*found.results, *found.system)]
    assert figures == close([0.9954872074, 0.9850554852, 0.9923576908], 1e-10)
    assert found.diagnostics == ()


def message(*sizes):
    model = Model()
    model.component("A", 1)
    model.component("B", 1)
    sent = model.interaction().send("A", "B", "image")
    if sizes:
        sent.tag("GQAM:GaCommStep", msgSize=list(sizes))
    return model


@pytest.mark.parametrize(
    ("size", "kilobytes"),
    [("3 KB", 3), ("512 Byte", 0.5), ("(value=0.25,unit=MB)", 256), ("8192 bit", 1), ("0 B", 0)],
)
def test_units_are_those_of_marte(size, kilobytes):
    assert message(size).reliability(PER_KB) == close(0.99**kilobytes)


def test_bounds_are_an_interval():
    model = message("(value=2,unit=KB,statQ=min)", "(value=5,unit=KB,statQ=max)")
    assert ends(model.result(PER_KB).reliability) == close([0.99**5, 0.99**2])


def test_a_missing_size_or_unit_is_an_assumption():
    assert (message().reliability(PER_KB), message().codes(PER_KB)) == (0.99, ["size-missing"])
    assert message("3").reliability(PER_KB) == close(0.99**3)
    assert message("3").codes(PER_KB) == ["unit-kilobytes"]
    assert message("3").codes(PER_KB.replace(" KB", "")) == []


DOUBTFUL = ["40 Mb", "large", "$size", "(value=2,unit=KB,statQ=min)", "(value=2,worst=9)", "-1 KB"]


@pytest.mark.parametrize("size", DOUBTFUL)
def test_a_doubtful_size_matters_only_where_it_is_needed(size):
    model = message(size)
    assert model.error(PER_KB)
    assert model.codes() == ["value-irrelevant"]


def test_a_file_overrules_key_by_key():
    model = message("3 KB")
    model.link("A", "B", 0.9).tag(per_size="2 KB")
    assert model.reliability("connectors: [{from: A, to: B, reliability: 0.8}]") == close(0.8**1.5)
    assert model.reliability("connectors: [{from: A, to: B, per_size: 1 KB}]") == close(0.9**3)
    assert model.reliability("components: {image: {message_size: 8 KB}}") == close(0.9**4)


def test_a_sheet():
    text = "From,To,Reliability,Per size (KB),Message size (MB)\nA,B,0.999,2,1\n"
    assert message().reliability(parameters=memory("values.csv", text)) == close(0.999**512)


def test_a_communication_path():
    model = message("3 KB")
    model.node("Here", "A")
    model.node("There", "B")
    model.link("Here", "There", 0.9, "CommunicationPath").tag(per_size="1 KB")
    assert model.reliability() == close(0.9**3)


@pytest.mark.parametrize(
    ("place", "sizes"),
    [(("A", "?d"), (4, 4)), (("?d", "&m"), (4, 2)), (("&m", "B"), (4, 4)), ("B", (4, 4))],
)
def test_a_size_on_any_edge_of_the_way_or_on_the_action(place, sizes):
    model = Model()
    activity = model.activity("Run", "* A ?d 0.25 &m B .", "?d &n &m").rate(A=1, B=1)
    (activity.edges.get(place) or activity[place]).comment("umlrel: message_size = 4 KB")
    values = PER_KB.replace("}", ", message_size: 2 KB}")
    assert model.reliability(values) == close(0.25 * 0.99 ** sizes[0] + 0.75 * 0.99 ** sizes[1])


def test_text_models_by_every_method():
    states = {"A": {"next": {"B": {"message_size": "3 KB"}}}, "B": {"next": "end"}}
    calls = [{"operation": {"component": "B", "message_size": f"{size} KB"}} for size in (1, 2)]
    content = {
        "components": {"A": 1, "B": 1},
        "connectors": [{"from": "A", "to": "B", "reliability": 0.99, "per_size": "1 KB"}],
        "scenarios": {
            "Chain": {"chain": {"start": "A", "states": states}},
            "Calls": {"operation": {"component": "A", "calls": calls}},
        },
    }
    found = text_model(content, methods=["cheung", "visits", "rbd"]).results
    assert [result.reliability.lower for result in found] == close([0.99**3] * 6)


def test_a_tiny_chance_per_byte_keeps_its_digits():
    values = "connectors: [{from: A, to: B, failure_probability: 1e-20, per_size: 1 Byte}]"
    assert message("1 MB").result(values).failure_probability.upper == close(2**20 * 1e-20)
