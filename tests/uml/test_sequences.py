"""Sequence diagrams. Expected values are worked out by hand."""

import pytest

from tests.support import close, ends

C, S, D = 0.9, 0.8, 0.7


@pytest.fixture
def talk(model):
    """Has one message so far, from client to server."""
    for name, reliability in {"Client": C, "Server": S, "Store": D}.items():
        model.component(name, reliability)
    interaction = model.interaction()
    interaction.first = interaction.send("Client", "Server", "ask")
    return interaction


def there_and_back(talk):
    talk.send("Server", "Store")
    talk.reply("Store", "Server")
    talk.reply("Server", "Client")


def test_replies_execute_their_receiver(model, talk):
    there_and_back(talk)
    assert model.reliability() == close(C**2 * S**2 * D)
    assert model.codes() == []


def test_a_return_reliability_of_one_counts_a_caller_once(model, talk):
    there_and_back(talk)
    yaml = "components: {Client: {return_reliability: 1}, Server: {return_reliability: 0.99}}"
    assert model.reliability(yaml) == close(C * S * D * 0.99)


def test_connectors_have_a_direction(model, talk):
    there_and_back(talk)
    model.link("Server", "Store", 0.5)
    yaml = "connectors: [{from: Client, to: Server, reliability: 0.6}]"
    assert model.reliability(yaml) == close(C**2 * S**2 * D * 0.6 * 0.5**2)


def test_an_actor_never_fails_unless_given_a_value(model):
    model.component("User", uml_type="Actor")
    model.interaction().send("User", "App")
    assert model.reliability(default_reliability=0.9) == close(0.9)
    assert model.reliability("components: {User: 0.5}", default_reliability=0.9) == close(0.45)


def test_order_comes_from_the_fragments_not_the_messages(model, talk):
    talk.send("Store", "Server")
    talk.children.sort(key=lambda child: child is talk.first)
    assert model.reliability() == close(C * S * S)


def test_alt(model, talk):
    one, other = talk.combined("alt", 0.25, None)
    one.send("Server", "Store")
    other.send("Server", "Server")
    assert model.reliability() == close(C * S * (0.25 * D + 0.75 * S))


@pytest.mark.parametrize("operator", ["opt", "alt"])
def test_a_single_operand_is_optional(model, talk, operator):
    talk.combined(operator, name="Save?", guards=["dirty"]).send("Server", "Store")
    assert model.reliability() == close(C * S * (0.5 * D + 0.5))
    assert model.codes() == ["optional-half"]
    for name in ("dirty", "Save?", "Save? -> dirty"):
        assert model.reliability(f"branches: {{'{name}': 0.1}}") == close(C * S * (0.1 * D + 0.9))


@pytest.mark.parametrize("operator", ["par", "seq", "strict", "critical", None])
def test_operators_that_need_every_operand(model, talk, operator):
    for operand in talk.combined(operator, None, None):
        operand.send("Server", "Store")
    assert model.reliability() == close(C * S * D * D)


def test_neg_is_not_run(model, talk):
    talk.combined("neg").send("Server", "Client")
    assert model.reliability() == close(C * S)
    assert "neg-skipped" in model.codes()


@pytest.mark.parametrize(
    ("prob", "bounds", "expected"),
    [
        (None, (3, 3), [D**3, D**3]),
        (None, (3,), [D**3, D**3]),
        (None, (0, 2), [D**2, 1]),
        (0.25, None, [0.75 / (1 - 0.25 * D)] * 2),
        (0.25, (0, "*"), [0.75 / (1 - 0.25 * D)] * 2),
        (0.25, (1, 3), [D * (0.75 + 0.25 * D * (0.75 + 0.25 * D))] * 2),
        (None, (0, "*"), [D, D]),
    ],
)
def test_loops(model, talk, prob, bounds, expected):
    talk.combined("loop", prob, bounds=bounds, name="retry").send("Server", "Store")
    assert ends(model.result().reliability) == close([C * S * value for value in expected])
    assert ("loop-once" in model.codes()) == (expected == [D, D])
    assert model.reliability("loops: {retry: 5}") == close(C * S * D**5)


def test_a_loop_that_always_repeats_is_an_error(model, talk):
    talk.combined("loop", 1).send("Server", "Store")
    assert model.error().code == "cycle-no-exit"


def test_break_skips_the_rest_of_the_diagram(model, talk):
    talk.combined("break", 0.1).send("Server", "Client")
    talk.send("Server", "Store")
    assert model.reliability() == close(C * S * (0.1 * C + 0.9 * D))


def test_break_leaves_its_loop_and_no_more(model, talk):
    loop = talk.combined("loop", bounds=(2, 2))
    loop.send("Server", "Store")
    loop.combined("break", 0.1).send("Server", "Client")
    talk.send("Server", "Server")
    one_pass = D * (0.1 * C + 0.9)
    assert model.reliability() == close(C * S * D * (0.1 * C + 0.9 * one_pass) * S)
    assert model.reliability(methods="visits") == close(C * S * D**1.9 * C**0.19 * S)


def test_ref_is_a_call(model, talk):
    inner = model.interaction("Inner")
    inner.send("Server", "Store")
    talk.ref(inner)
    assert model.reliability() == close(C * S * S * D)


def test_a_messages_own_value_and_count(model, talk):
    talk.first.tag(reliability=0.5, rep=2)
    model.link("Client", "Server", 0.6)
    assert model.reliability() == close(C * (0.6 * 0.5) ** 2)


def test_an_execution_bar_gives_its_messages_value(model, talk):
    start = talk.first.attributes["receiveEvent"]
    talk.add(
        "fragment", "BehaviorExecutionSpecification", covered=talk.lifeline("Server"), start=start
    ).tag(failure={"occurrenceProb": 0.5})
    assert model.reliability() == close(C * 0.5)


def test_two_lifelines_of_one_type_can_differ(model, talk):
    talk.lifeline("backup", model.components["Server"])
    talk.send("Server", "backup")
    assert model.reliability() == close(C * S * S)
    assert model.reliability("components: {backup: 0.5}") == close(C * S * 0.5)


def test_found_and_lost_messages_warn(model, talk):
    talk.send(None, "Store")
    talk.send("Store", None)
    assert model.reliability() == close(C * S * D)
    assert model.codes() == ["message-one-ended"] * 2


def test_an_empty_fragment_warns_that_the_drawing_may_differ(model, talk):
    talk.combined("opt")
    assert "fragment-empty" in model.codes()


@pytest.mark.parametrize(
    ("sense", "expected"),
    [("auto", C * (0.6 * S + 0.4)), ("reliability", C * 0.6), ("share", C * S)],
)
def test_prob_on_a_message(model, talk, sense, expected):
    talk.first.tag("GQAM:GaStep", prob=0.6)
    assert model.reliability(message_prob=sense) == close(expected)
    assert ("message-prob" in model.codes(message_prob=sense)) == (sense == "auto")


def test_probs_that_add_up_over_scenarios_are_shares(model, talk):
    talk.first.tag("GQAM:GaStep", prob=0.6)
    model.interaction("Other").send("Client", "Store").tag("GQAM:GaStep", prob=0.4)
    analysis = model.analyze()
    assert [result.reliability.lower for result in analysis.results] == close([C * S, C * D])
    assert all("share" in diagnostic.message for diagnostic in analysis.diagnostics)


def test_each_operand_of_an_opening_alt_has_its_own_first_sender(model):
    rare, usual = model.interaction().combined("alt", 0.01, 0.99)
    rare.send("A", "S")
    usual.send("B", "S")
    assert model.reliability("components: {A: 0.5, B: 0.9, S: 1}") == close(0.01 * 0.5 + 0.99 * 0.9)


def test_the_first_senders_bar_gives_its_one_execution(model, talk):
    start = talk.first.attributes["sendEvent"]
    talk.add(
        "fragment", "ActionExecutionSpecification", covered=talk.lifeline("Client"), start=start
    ).tag(reliability=0.5)
    assert model.reliability() == close(0.5 * S)


def test_a_count_outside_the_drawn_bounds_warns(model, talk):
    talk.combined("loop", bounds=(5, 5)).tag(rep=1).send("Server", "Store")
    assert model.codes() == ["loop-bounds"]
