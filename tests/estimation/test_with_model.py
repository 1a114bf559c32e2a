"""Parameter files for drawn models, from simulated systems whose truth is known."""

import pytest
from pytest import approx
from ruamel.yaml import YAML

import umlrel
from tests.support import SAMPLES
from tests.support.estimates import codes, component
from tests.support.papyrus import memory
from tests.support.simulated_traces import (
    Call,
    Choice,
    Fallback,
    Harmless,
    Operation,
    Publish,
    System,
    loop,
    sometimes,
)

SHOP = SAMPLES / "shop.uml"


def call(service, name="work", **options):
    return Call(Operation(service, name), **options)


def shop(*more_in_checkout, **failure):
    """As drawn in the sample, but with other values."""
    pay = loop({1: 0.8, 2: 0.16, 3: 0.032, 4: 0.008}, call("payment-gateway", loss=0.02))
    order = sometimes(0.7, pay, call("shipping"), call("mailer"), *more_in_checkout)
    search = [sometimes(0.4, call("search-index")), loop({2: 0.5, 5: 0.5}, call("catalogue-svc"))]
    entries = [
        (0.45, Operation("storefront", "POST /api/checkout", [call("inventory"), order])),
        (0.55, Operation("storefront", "GET /search", search)),
    ]
    usual = {"storefront": 0.02, "payment-gateway": 0.1, "catalogue-svc": 0.03, "mailer": 0.02}
    return System(entries, usual | failure)


def values(found):
    return YAML(typ="safe").load(found.text)


def drift(found):
    return [(one.kind, one.name) for one in found]


def test_the_sample_gets_its_components_connectors_branches_loops_and_shares(estimate, analyzed):
    system = shop()
    found = estimate(system.traces(6000), model=SHOP)
    written = values(found)
    assert written["branches"]["In stock? -> Pay"] == approx(0.7, abs=0.02)
    assert written["branches"]["Accepted? -> Pay"] == approx(0.2, abs=0.02)
    assert written["branches"]["Cached? -> cached"] == approx(0.6, abs=0.02)
    assert written["loops"]["Each result page"] == approx(3.5, abs=0.06)
    assert written["scenarios"]["Checkout"]["share"] == approx(0.45, abs=0.015)
    assert component(found, "catalogue-svc").component == "Catalogue"
    assert not found.never_ran and not found.not_drawn
    assert "harmless" not in found.text  # every failure is fatal in this system

    results = analyzed(SHOP)
    for name, (_, entry) in zip(["Checkout", "Search"], system.entries, strict=True):
        assert results[name] == approx(entry.reliability(system.failure), abs=0.012)
    assert found.system.predicted == approx(system.reliability(), abs=0.012)
    worse = analyzed(SHOP, {"Payment gateway": 0.7})["System"]
    assert worse == approx(system.reliability(**{"payment-gateway": 0.3}), abs=0.01)


def test_the_parameter_file_passes_a_strict_check_and_survives_init(estimate, tmp_path, run):
    estimate(shop().traces(600), model=SHOP)
    written, sheet = tmp_path / "estimate.yaml", tmp_path / "values.csv"
    assert umlrel.check(
        SHOP, parameters=written, min_reliability=0.5, strict=True, samples=2000
    ).passed
    assert run("init", SHOP, "-p", written, "-o", sheet).exit_code == 0
    means = [
        umlrel.analyze(SHOP, parameters=f, samples=500).system[0].mean for f in (written, sheet)
    ]
    assert means[0].lower == approx(means[1].lower, rel=1e-6)


def test_a_service_that_is_not_drawn_is_listed_and_charged_to_its_caller(estimate, analyzed):
    system = shop(call("fraud-check"), **{"fraud-check": 0.2})
    found = estimate(system.traces(3000), model=SHOP)
    assert drift(found.not_drawn) == [("component", "fraud-check")]
    results = analyzed(SHOP)
    for name, (_, entry) in zip(["Checkout", "Search"], system.entries, strict=True):
        assert results[name] == approx(entry.reliability(system.failure), abs=0.02)


def test_a_weak_operation_is_not_averaged_into_the_other_scenario(estimate, analyzed):
    system = shop()
    system.entries[0][1].exposure = 15
    estimate(system.traces(3000), model=SHOP)
    results = analyzed(SHOP)
    for name, (_, entry) in zip(["Checkout", "Search"], system.entries, strict=True):
        assert results[name] == approx(entry.reliability(system.failure), abs=0.02)


def renamed(traces, old, new):
    for spans in traces:
        for span in spans:
            span.service = span.service.replace(old, new)
            span.name = span.name.replace(old, new)
        yield spans


def test_a_name_that_is_only_alike_is_suggested_and_can_be_mapped(estimate):
    traces = list(renamed(shop().traces(400), "mailer", "emailer"))
    found = estimate(traces, model=SHOP)
    assert [(one.name, one.suggestion) for one in found.never_ran] == [("Mailer", "emailer")]
    assert values(found)["components"]["Mailer"] is None
    mapped = estimate(traces, model=SHOP, map={"email*": "Mailer"})
    assert not mapped.never_ran and values(mapped)["components"]["Mailer"]


@pytest.mark.parametrize(
    "wanted, code",
    [
        ({"mailr": "Mailer"}, "name-unknown"),
        ({"mailer": "Mailr"}, "name-unknown"),
        ({"mailer": "Search"}, "name-kind"),
    ],
)
def test_a_map_that_does_nothing_is_an_error(wanted, code, estimate):
    with pytest.raises(umlrel.UmlrelError) as raised:
        estimate(shop().traces(50), model=SHOP, map=wanted)
    assert codes(raised.value) == {code}


def test_a_request_with_another_name_is_paired_by_its_components_or_by_a_map(estimate):
    traces = list(renamed(shop().traces(400), "checkout", "orders"))
    found = estimate(traces, model=SHOP)
    assert "match-by-components" in codes(found)
    mapped = estimate(traces, model=SHOP, map={"POST /api/orders": "Checkout"})
    assert "match-by-components" not in codes(mapped)
    assert mapped.text == found.text


def test_no_share_is_set_to_nothing_while_a_request_is_unmatched(estimate):
    system = shop()
    system.entries[0] = (0.45, Operation("storefront", "POST /orders", [call("inventory")]))
    found = estimate(system.traces(300), model=SHOP)
    assert ("scenario", "Checkout") in drift(found.never_ran)
    assert ("scenario", "POST /orders") in drift(found.not_drawn)
    assert "scenarios" not in values(found)


def talk(model):
    sequence = model.interaction("Order")
    sequence.send("User", "Front", "order()")
    return sequence


def front(failure, *steps):
    return System([(1.0, Operation("front", "POST /order", list(steps)))], failure)


def test_branches_to_one_service_are_told_apart_by_the_operation(model, estimate):
    reading, writing = talk(model).combined("alt", None, None, name="Mode", guards=["r", "w"])
    reading.send("Front", "Store", "read(key)")
    writing.send("Front", "Store", "write(key)")

    def choice(first, second):
        return Choice([(0.25, [call("store", first)]), (0.75, [call("store", second)])])

    found = estimate(
        front({}, choice("db.Store/Read", "db.Store/Write")).traces(2000), model=model.source()
    )
    assert values(found)["branches"]["Mode -> r"] == approx(0.25, abs=0.03)
    blind = estimate(front({}, choice("get", "put")).traces(500), model=model.source())
    assert "branches" not in values(blind)
    assert "profile-unfitted" in codes(blind)


def test_a_branch_that_never_ran_and_a_call_that_runs_more_often_are_drift(
    model, estimate, analyzed
):
    sequence = talk(model)
    sequence.combined("opt", name="Audit", guards=["audited"]).send("Front", "Store", "audit()")
    sequence.send("Front", "Store", "save()")
    system = front({"store": 0.05}, loop({3: 1}, call("store", "save")))
    found = estimate(system.traces(3000), model=model.source())
    assert ("branch", "Audit -> audited") in drift(found.never_ran)
    assert ("call", "Store (save()) in Order") in drift(found.not_drawn)
    assert analyzed(model.source())["Order"] == approx(0.95**3, abs=0.015)


RECOVERIES = {
    "retry": lambda callee: Call(callee, attempts=3, loss=0.1),
    "harmless": lambda callee: Harmless(Call(callee)),
    "partly harmless": lambda callee: Harmless(Call(callee), survived=0.6),
    "fallback": lambda callee: Fallback(Call(callee), call("spare")),
    "queue": Publish,
}


@pytest.mark.parametrize("kind", RECOVERIES)
def test_recovery_that_is_not_drawn_is_written_on_the_steps(kind, model, estimate, analyzed):
    sequence = talk(model)
    sequence.send("Front", "Middle", "handle()")
    sequence.send("Middle", "Back", "fetch()")
    sequence.reply("Back", "Middle")
    sequence.reply("Middle", "Front")
    middle = Operation("middle", "handle", [call("back", "fetch")])
    system = front(
        {"front": 0.01, "middle": 0.1, "back": 0.1, "spare": 0.2}, RECOVERIES[kind](middle)
    )
    estimate(system.traces(3000), model=model.source())
    assert analyzed(model.source())["Order"] == approx(system.reliability(), abs=0.012)


def test_replicas_are_not_laid_on_top_of_what_was_measured(estimate):
    replicated = memory("more.yaml", "components: {Payment gateway: {replicas: 3}}")
    found = estimate(shop().traces(300), model=SHOP, parameters=replicated)
    assert values(found)["components"]["Payment gateway"] is None
    assert "estimate-unwritten" in codes(found)


def test_a_palladio_model(estimate, analyzed):
    plan = sometimes(0.3, call("seat-database", "free seats"))
    system = System([(1, Operation("box-office", "GET /browse", [loop({3: 1}, plan)]))], {})
    system.failure = {"box-office": 0.02, "seat-database": 0.05}
    found = estimate(system.traces(4000), model=SAMPLES / "ticketing")
    assert ("scenario", "Book seats") in drift(found.never_ran)
    assert "hosts-counted-twice" in codes(found)
    assert analyzed(SAMPLES / "ticketing")["Browse"] == approx(system.reliability(), abs=0.012)


def test_a_text_model_that_was_estimated_earlier(estimate, analyzed):
    earlier = memory("earlier.yaml", estimate(shop().traces(2000)).text)
    system = shop(**{"payment-gateway": 0.3})
    found = estimate(system.traces(5000, seed=1), model=earlier)
    assert not found.not_drawn
    assert analyzed(earlier)["System"] == approx(system.reliability(), abs=0.015)


def test_the_shipped_traces_give_what_their_script_put_in():
    found = umlrel.estimate(SAMPLES / "traces" / "shop.otlp.jsonl.gz", model=SHOP)
    gateway = component(found, "payment-gateway").reliability
    assert gateway.lower < 0.97 < gateway.upper
    assert values(found)["components"]["Book delivery"]["attempts"] == 2
    assert not found.never_ran and not found.not_drawn


def test_a_new_retry_of_an_operation_counts_once_and_an_old_exposure_goes(estimate, analyzed):
    earlier = memory(
        "earlier.yaml",
        """
        components: {front: 1, middle: 1, back: 1}
        blocks:
          handle: {operation: {component: middle, exposure: 0.01, calls: [fetch]}}
          fetch: {operation: {component: back}}
        scenarios: {Order: {operation: {component: front, calls: [handle]}}}
        """,
    )
    middle = Operation("middle", "handle", [call("back", "fetch")])
    system = front({"middle": 0.2, "back": 0.3}, Call(middle, attempts=2))
    estimate(system.traces(4000), model=earlier)
    assert analyzed(earlier)["Order"] == approx(1 - (1 - 0.8 * 0.7) ** 2, abs=0.02)


def test_a_service_that_only_another_scenario_draws_is_charged_to_its_caller(estimate, analyzed):
    system = shop(shipping=0.2)
    search = system.entries[1][1]
    search.steps.append(call("shipping"))
    estimate(system.traces(2500), model=SHOP)
    assert analyzed(SHOP)["Search"] == approx(search.reliability(system.failure), abs=0.03)


def test_a_drawing_that_misses_a_few_failures_is_warned_of(estimate):
    """Too few for the check against the later half. The gateway has no caller to be charged."""
    inner = Operation("web", "work", [call("db")])
    system = System([(1, Operation("gateway", "GET /page", [Call(inner)]))], {"gateway": 0.02})
    text = "components: {web: 0.9, db: 0.9}\nscenarios: {page: {sequence: [web, db]}}\n"
    found = estimate(system.traces(600), model=memory("model.yaml", text))
    assert "drawing-flatters" in codes(found)
    system.failure = {"db": 0.02}
    found = estimate(system.traces(600), model=memory("model.yaml", text))
    assert "drawing-flatters" not in codes(found)


def test_the_system_has_no_prediction_if_a_scenario_has_none(estimate):
    entries = [(0.5, Operation("web", "GET /list")), (0.5, Operation("web", "GET /buy"))]
    text = "components: {web: 0.9, db: $open}\n"
    text += "scenarios: {list: {sequence: [web]}, buy: {sequence: [web, db]}}\n"
    found = estimate(System(entries, {"web": 0.1}).traces(200), model=memory("model.yaml", text))
    assert "prediction-missing" in codes(found)
    assert found.system.predicted is None
