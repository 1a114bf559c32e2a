"""`attempts`, `harmless` and `exposure` of steps and components, against hand calculations."""

import pytest

import umlrel
from tests.formats.yaml_model.test_recovery_blocks import (
    AB,
    BC,
    CONNECTORS,
    A,
    B,
    C,
    analysis,
    blame,
    codes,
    either,
    harmless,
    operation,
    reliability,
    retry,
    source,
)
from tests.support import close, ends
from tests.support.exported import absorbed
from tests.support.palladio import Palladio, call, recover, work
from tests.support.papyrus import memory


def tried(chance, attempts):
    return 1 - (1 - chance) ** attempts


def values(components):
    return f"components: {{{components}}}\nconnectors: [{{between: [A, B], reliability: {AB}}}]"


@pytest.fixture
def talk(model):
    """A asks B, which answers."""
    model.component("A", A)
    model.component("B", B)
    interaction = model.interaction()
    interaction.send("A", "B", "ask")
    interaction.reply("B", "A", "answer")
    return model


ASK, ANSWER = AB * B, AB * A


@pytest.mark.parametrize("method", ["cheung", "visits"])
@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("ask: {attempts: 3}", A * tried(ASK, 3) * ANSWER),
        ("B: {attempts: 3}", A * tried(ASK, 3) * ANSWER),
        ("A: {attempts: 2}", tried(A, 2) * ASK * ANSWER),
        ("answer: {attempts: 2}", A * ASK * tried(ANSWER, 2)),
        ("ask: {exposure: 2.5}", A * AB * B**2.5 * ANSWER),
        ("answer: {exposure: 0.5}", A * ASK * AB * A**0.5),
        ("ask: {exposure: 2, attempts: 2, reliability: 0.5}", A * tried(AB * 0.25, 2) * ANSWER),
        ("ask: {harmless: yes}", A * ANSWER),
        ("ask: {harmless: False}", A * ASK * ANSWER),
        ("B: {harmless: 0.5, attempts: 2}", A * either(tried(ASK, 2), 0.5) * ANSWER),
        ("B: {attempts: 3}, ask: {attempts: 2}", A * tried(ASK, 2) * ANSWER),
        ("B: {harmless: true}, ask: {harmless: no}", A * ASK * ANSWER),
        ("B: {harmless: 0.5}, ask: {attempts: 2}", A * either(tried(ASK, 2), 0.5) * ANSWER),
        ("B: {attempts: 2}, ask: {harmless: 0.5}", A * either(tried(ASK, 2), 0.5) * ANSWER),
    ],
)
def test_messages(talk, given, expected, method):
    assert talk.reliability(values(given), methods=method) == close(expected)


def test_a_block_diagram_says_how_it_counts_them(talk):
    found = talk.analyze(values("ask: {attempts: 2}"), methods="rbd")
    assert found.results[0].reliability.lower == close(A * tried(ASK, 2) * AB)
    assert "method-limit" in codes(found)


def test_blame_and_intervals(talk):
    found = talk.result("components: {ask: {attempts: 2, harmless: [0.25, 0.5]}}")
    assert ends(found.reliability) == close([A * A * 0.97, A * A * 0.98])
    assert blame(found)["B"] == close(A * 0.03)


def test_each_repetition_has_its_own_attempts(talk):
    yaml = "components: {ask: {attempts: 2}}\nloops: {ask: 3}"
    assert talk.reliability(yaml) == close(A * A * tried(B, 2) ** 3)


def test_a_host_stays_down_and_replicas_are_tried_together(talk):
    yaml = "components: {B: {attempts: 2, replicas: 2, host: H}}\nhosts: {H: 0.9}"
    assert talk.reliability(yaml) == close(A * A * 0.9 * tried(B, 4))


def test_a_ref_is_tried_with_all_that_it_runs(model):
    inner = model.activity("Inner", "* a b .").rate(a=A, b=B)
    model.interaction().ref(inner)
    yaml = "components: {ref: {attempts: 2}, b: {attempts: 3}}"
    assert model.reliability(yaml, scenarios="Talk") == close(tried(A * tried(B, 3), 2))


def test_a_state_is_tried_with_its_regions(model):
    region = model.state_machine("Life", "* S .").rate(S=A)
    region.inside("S", "* T .").rate(T=B)
    region.inside("S", "* U .").rate(U=C)
    assert model.reliability("components: {S: {attempts: 2}}") == close(tried(A * B * C, 2))


def test_the_substates_of_an_only_region_are_not_covered_and_that_is_said(model):
    region = model.state_machine("Life", "* S .").rate(S=A)
    region.inside("S", "* T .").rate(T=B)
    assert model.reliability("components: {S: {attempts: 2}}") == close(tried(A, 2) * B)
    assert model.codes("components: {S: {attempts: 2}}") == ["recovery-partial"]


def test_an_action_covers_the_way_that_the_run_came_by(model):
    activity = model.activity("Run", "* ?d 0.25 A ?m B .", "?d C ?m").rate(A=A, B=B, C=C)
    activity.edges["C", "?m"].tag("Core:DaConnector", reliability=0.5)
    expected = 0.25 * A * tried(AB * B, 2) + 0.75 * C * tried(0.5 * B, 2)
    assert model.reliability(values("B: {attempts: 2}")) == close(expected)


def test_an_action_after_a_join_covers_each_way_in(model):
    model.activity("Run", "* <f A >j B .", "<f C >j").rate(A=A, B=B, C=C)
    yaml = """
    components: {B: {attempts: 2}}
    connectors: [{from: A, to: B, reliability: 0.6}, {from: C, to: B, reliability: 0.5}]
    """
    assert model.reliability(yaml) == close(A * C * tried(0.3 * B, 2))


def test_an_action_in_a_cycle_and_the_way_out_of_it(model):
    model.activity("Run", "* A B ?d 0.5 A", "?d .").rate(A=A, B=B)
    once = A * either(AB * B, 0.5)
    expected = 0.5 * once / (1 - 0.5 * once * AB)
    assert model.reliability(values("B: {harmless: 0.5}")) == close(expected)


def test_a_repeated_action_leaves_the_way_in_outside(model):
    model.activity("Run", "* A B .").rate(A=A, B=B)
    yaml = values("B: {attempts: 2}") + "\nloops: {B: 2}"
    assert model.reliability(yaml) == close(A * AB * tried(B, 2) ** 2)


def test_a_partition_s_hold_for_each_of_its_actions_but_not_for_its_calls(model):
    inner = model.activity("Inner", "* c .").rate(c=C)
    activity = model.activity("Run")
    activity.node("call", "CallBehaviorAction", behavior=inner)
    activity.flow("* a b call .").partition("Lane", "a b call", model.component("Server", B))
    yaml = "components: {Lane: {attempts: 2}}"
    assert model.reliability(yaml, scenarios="Run") == close(tried(B, 2) ** 2 * C)


def test_attempts_come_before_an_exception_handler(model):
    model.activity("Run", "* a .").rate(a=A, h=B).handler("a", "h")
    assert model.reliability("components: {a: {attempts: 2}}") == close(either(tried(A, 2), B))


@pytest.mark.parametrize(
    ("call", "given", "expected"),
    [
        ("Op", "B: {attempts: 2}", tried(AB * B**2, 2) * BC * C),
        ("Op", "Op: {attempts: 2}", tried(AB * B**2 * BC * C, 2)),
        ("Op", "Op: {attempts: 2}, B: {attempts: 5}", tried(AB * B**2 * BC * C, 2)),
        ("Op", "Op: {harmless: true}", 1),
        ("Op", "Op: {exposure: 3}", AB * B**3 * BC * C),
        (retry("Op", 2), "Op: {attempts: 5}", tried(AB * B**2 * BC * C, 2)),
        (retry("Op", 2), "C: {attempts: 3}", tried(AB * B**2 * tried(BC * C, 3), 2)),
        (retry("B", 2), "B: {attempts: 5, harmless: 0.5}", either(tried(AB * B, 2), 0.5)),
        (harmless("B", 0.25), "B: {attempts: 2, harmless: 0.5}", either(tried(AB * B, 2), 0.25)),
        (retry({"sequence": ["B", "A"]}, 2), "B: {attempts: 3}", tried(tried(AB * B, 3) * A, 2)),
    ],
)
def test_operations(call, given, expected):
    blocks = {"Op": operation("B", "C", exposure=2)}
    yaml = f"components: {{{given}}}"
    found = reliability(operation("A", call), yaml, blocks=blocks, connectors=CONNECTORS)
    assert found == close(A * expected)


def test_a_text_model_s_own_components():
    components = {"A": A, "B": {"reliability": B, "attempts": 2}}
    found = reliability({"sequence": ["A", "B"]}, components=components, connectors=CONNECTORS[:1])
    assert found == close(A * tried(AB * B, 2))
    shared = {"parallel": [{"series": ["A", "B"]}, "B"]}
    assert reliability(shared, components=components) == close(tried(B, 2))


def test_a_backup_that_is_drawn_anew_is_reported():
    yaml = "components: {A: {attempts: 2, backups: B}}"
    assert "executions-independent" in codes(analysis({"parallel": ["A", "B"]}, yaml))


def palladio(actions, yaml, **keys):
    model = Palladio({"S.run": actions}, {"Use": [call("S.run")]}, **keys).source()
    options = {"parameters": memory("values.yaml", yaml)}
    (result,) = umlrel.analyze(model, **options).results
    success, _ = absorbed(umlrel.export(model, "prism", **options).text)
    assert success == close(result.reliability.lower)
    return success


def test_a_palladio_action_with_the_resources_that_it_demands():
    servers = {"Server": {"CPU": (9, 1, False), "HDD": (4, 1, True)}}
    actions = [work("job", "CPU", crash=0.2)]
    found = palladio(actions, "components: {job: {attempts: 2}}", servers=servers)
    assert found == close(0.8 * 0.9 * 0.96)
    assert palladio(actions, "components: {S: {harmless: yes}}", servers=servers) == close(0.8)
    actions = [work("job", crash=0.2)]
    assert palladio(actions, "components: {S: {harmless: yes}}", servers=servers) == close(0.8)


def test_the_exposure_of_a_palladio_action_keeps_its_types_in_proportion():
    actions = [recover([work("job", crash=0.2, hang=0.1)], (["crash"], [work("spare")]))]
    assert palladio(actions, "components: {job: {exposure: 2}}") == close(1 - 0.51 / 3)


@pytest.mark.parametrize("method", ["cheung", "visits", "rbd"])
def test_the_exposure_of_an_action_scales_neither_its_host_nor_its_calls(model, method):
    inner = model.activity("Inner", "* c .").rate(c=C)
    activity = model.activity("Run")
    activity.node("call", "CallBehaviorAction", behavior=inner)
    activity.flow("* a call .").rate(a=A, call=B)
    yaml = "components: {a: {exposure: 0.5, host: H}, call: {exposure: 2}}\nhosts: {H: 0.6}"
    found = model.reliability(yaml, scenarios="Run", methods=method)
    assert found == close(0.6 * A**0.5 * B**2 * C)


def test_an_exposure_is_for_a_step_that_can_fail(talk):
    assert talk.error("components: {B: {exposure: 2}}").code == "name-kind"
    assert talk.error("components: {ask: {exposure: 0}}").code == "value-out-of-range"
    talk.interaction("Outer").ref(talk.activity("Inner", "* c .").rate(c=C))
    assert "value-unused" in talk.codes("components: {ref: {exposure: 2}}")


def test_a_hazard_analysis_s_exposure_is_not_read(talk):
    for heading, power in (("Exposure exponent", 2), ("Exposure", 1)):
        sheet = memory("values.csv", f"Name,Reliability,{heading}\nask,0.5,2\n")
        assert talk.reliability(parameters=sheet) == close(A * A * 0.5**power)


def test_the_type_of_the_last_failure_reaches_a_recovery_block():
    actions = [recover([work("job", crash=0.2, hang=0.1)], (["crash"], [work("spare", hang=0.5)]))]
    found = palladio(actions, "components: {job: {attempts: 2, harmless: 0.25}}")
    assert found == close(1 - 0.3 * 0.75 * (0.1 + 0.2 * 0.5))


@pytest.mark.parametrize("given", ["attempts: 0", "attempts: 1.5", "attempts: 101", "harmless: 2"])
def test_values_out_of_range(talk, given):
    assert talk.error(f"components: {{B: {{{given}}}}}").code == "value-out-of-range"


def test_unused_values_are_reported(talk):
    for given in ("B: {harmless: 1}, ask: {harmless: 0}", "B: {attempts: 3}, ask: {attempts: 2}"):
        assert "value-unused" in talk.codes(f"components: {{{given}}}")
    assert talk.codes("components: {B: {attempts: 1, harmless: no}}") == []


def test_sheets(talk):
    sheet = memory("values.csv", "Name,Attempts,Harmless\nask,2,no\nanswer,,TRUE\nA,,50%\n")
    assert talk.reliability(parameters=sheet) == close(either(A, 0.5) * tried(B, 2))


@pytest.mark.parametrize("suffix", [".yaml", ".csv", ".xlsx"])
def test_init_carries_them_over(talk, suffix):
    given = memory(
        "values.yaml", "components: {ask: {attempts: 2, exposure: 3}, A: {harmless: 0.5}}"
    )
    data = umlrel.parameter_file(umlrel.inspect(talk.source(), parameters=given), suffix)
    again = umlrel.Source(f"again{suffix}", {f"again{suffix}": data})
    assert talk.reliability(parameters=again) == close(either(A, 0.5) * tried(B**3, 2) * A)


def test_they_are_swept_and_compared(talk):
    swept = umlrel.sweep(talk.source(), {"ask.attempts": "1,3"})
    found = [point.result.reliability.lower for point in swept.points]
    assert found == close([A * A * B, A * A * tried(B, 3)])
    files = [memory(f"{n}.yaml", f"components: {{ask: {{attempts: {n}}}}}") for n in (1, 3)]
    (change,) = umlrel.compare([talk.source(), *files]).changes
    assert [reason.description for reason in change.reasons] == ["attempts 1 -> 3"]
    assert change.reliability.lower == close(found[1] - found[0])


def test_the_optimiser_counts_the_connector_that_attempts_cover():
    yaml = """
    components:
      B: {cost: 1, alternatives: Patient, max_replicas: 1}
      Patient: {cost: 1, reliability: 0.7, attempts: 2}
      A: {cost: 1, max_replicas: 2}
    """
    connectors = [{"from": "A", "to": "B", "reliability": 0.5}]
    model = source(operation("A", "B", exposure=2), connectors=connectors)
    found = umlrel.optimize(model, parameters=memory("values.yaml", yaml), max_cost=3)
    assert found.optimal
    assert found.best.reliability.lower == close(tried(A, 2) ** 2 * tried(0.35, 2))
