"""Estimates of simulated systems, against the closed forms of those systems."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from tests.support.estimates import codes, component, covers
from tests.support.simulated_traces import (
    Call,
    Choice,
    Fallback,
    Harmless,
    Operation,
    System,
    Together,
    bank,
    call,
    front,
    loop,
    sometimes,
)


def test_changes_that_were_never_observed_are_predicted(estimate, analyzed):
    system = bank()
    found = estimate(system.traces(10_000))
    assert not any(scenario.disagrees for scenario in [*found.scenarios, found.system])
    assert analyzed()["System"] == approx(system.reliability(), abs=0.005)
    changes = {"store": 0.24, "rates": 0.15, "fraud": 0.5, "offers": 1, "mailer": 1, "ledger": 0.2}
    for service, failure in changes.items():
        predicted = analyzed(changed={service: 1 - failure})["System"]
        assert predicted == approx(system.reliability(**{service: failure}), abs=0.01), service
    doubled = analyzed(changed={"rates": "{replicas: 2}"})["System"]
    assert doubled == approx(system.reliability(rates=0.015**2), abs=0.005)


def test_intervals_hold_the_truth_at_about_their_rate(estimate):
    system = bank()
    hits = []
    for seed in range(8):
        found = estimate(system.traces(1000, seed))
        hits += [covers(found, service, failure) for service, failure in system.failure.items()]
    assert sum(hits) / len(hits) >= 0.92
    payments = component(found, "payments").reliability
    assert payments.upper - payments.lower < 0.09  # 300 binomial trials give 0.05


def test_executions_that_a_call_cuts_short_are_censored(estimate):
    steps = loop({1: 0.2, 2: 0.3, 3: 0.2, 4: 0.3}, call("weak")), call("last")
    found = estimate(front({"front": 0.1, "weak": 0.25}, *steps).traces(8000))
    assert 1 - component(found, "front").reliability.estimate == approx(0.1, abs=0.012)
    mean = float(found.text.split(" times on average")[0].rpartition(" ")[2])
    assert mean == approx(2.6, abs=0.08)
    assert "optional" not in found.text  # `last` is certain, though half of the runs lack it


SHAPES = {
    "fallback": [Fallback(call("a"), call("b"))],
    "retried fallback": [Fallback(call("a", attempts=2), call("b", attempts=2))],
    "partly harmless": [Harmless(call("a"), survived=0.7), call("b")],
    "harmless in a loop": [loop({3: 1}, Harmless(call("a"))), call("b")],
    "retry in a loop": [loop({2: 0.5, 5: 0.5}, call("a", attempts=3)), call("b")],
    "retry, then harmless": [Harmless(call("a", attempts=2)), call("b")],
    "concurrent": [Together([call("a"), call("b"), call("c")])],
    "concurrent and alike": [Together([call("a"), call("a"), call("b", attempts=2)])],
    "alternatives": [Choice([(0.3, [call("a")]), (0.5, [call("b"), call("c")]), (0.2, [])])],
    "two options": [sometimes(0.4, call("a")), sometimes(0.6, call("b"))],
    "loop of two calls": [loop({1: 0.5, 3: 0.5}, call("a"), call("b"))],
    "crossing paths": [
        Choice([(0.5, [call("a")]), (0.3, [call("a"), call("b")]), (0.2, [call("b")])])
    ],
    "retry of a subtree": [Call(Operation("c", "work", [call("a"), call("b")]), attempts=2)],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_of_calls_answers_what_if(shape, estimate, analyzed):
    system = front({"front": 0.01, "a": 0.15, "b": 0.1, "c": 0.02}, *SHAPES[shape])
    estimate(system.traces(3000))
    for a, b in ((0.45, 0.1), (0.15, 0.5), (0.01, 0.01)):
        predicted = analyzed(changed={"a": 1 - a, "b": 1 - b})["System"]
        assert predicted == approx(system.reliability(a=a, b=b), abs=0.02), (a, b)


def test_services_that_call_each_other(estimate, analyzed):
    ping = Operation("ping", "work")
    ping.steps = [sometimes(0.5, Call(Operation("pong", "work", [Call(ping)])))]
    estimate(front({"ping": 0.02, "pong": 0.05}, Call(ping)).traces(4000))
    expected = 0.9 * 0.5 / (1 - 0.9 * 0.5 * 0.8)  # R = 0.9 (0.5 + 0.5 x 0.8 R)
    assert analyzed(changed={"ping": 0.9, "pong": 0.8})["System"] == approx(expected, abs=0.015)


def test_an_operation_that_is_worse_than_its_service(estimate, analyzed):
    good, bad = Operation("shop", "GET /list"), Operation("shop", "POST /buy", exposure=40)
    system = System([(0.9, good), (0.1, bad)], {"shop": 0.005})
    assert "operations-differ" in codes(estimate(system.traces(8000)))
    results = analyzed()
    assert results["POST /buy"] == approx(0.995**40, abs=0.03)
    assert results["GET /list"] == approx(0.995, abs=0.003)
    assert set(analyzed(changed={"shop": 1}).values()) == {1}


def test_a_lost_call_counts_against_the_connector(estimate):
    found = estimate(front({"a": 0.02}, call("a", loss=0.05)).traces(4000))
    (connector,) = found.connectors
    assert connector.reliability.lower < 0.95 < connector.reliability.upper
    assert covers(found, "a", 0.02)
    assert component(found, "front").failures == 0


def test_a_callee_that_never_reports_is_charged_itself(estimate):
    traces = front({"a": 0.1}, call("a")).traces(2000)
    found = estimate([span for span in spans if span.service != "a"] for spans in traces)
    assert covers(found, "a", 0.1)
    assert not found.connectors
    assert "service-silent" in codes(found)


def tail_sampled(traces, kept):
    generator = random.Random(1)
    for spans in traces:
        if any(span.failed for span in spans) or generator.random() < kept:
            yield spans


def test_tail_sampling_is_undone_by_the_given_rates(estimate, analyzed):
    system = front({"front": 0.01, "a": 0.05}, call("a"))
    found = estimate(tail_sampled(system.traces(15_000), 0.1), kept=0.1)
    assert covers(found, "a", 0.05)
    assert analyzed()["System"] == approx(system.reliability(), abs=0.006)


def test_tail_sampling_is_undone_by_recorded_thresholds(estimate):
    traces = list(tail_sampled(front({"a": 0.05}, call("a")).traces(12_000), 0.125))
    for spans in traces:
        if not any(span.failed for span in spans):
            for span in spans:
                span.trace_state = "ot=th:e"  # 2 of 16 are kept
    found = estimate(traces)
    assert covers(found, "a", 0.05)
    assert found.system.observed == approx(0.95, abs=0.01)


def test_outages_widen_the_interval(estimate):
    """Outages of 8 requests, each in 1 of 20 slots, make a mean failure probability of 0.05."""
    hits = 0
    for seed in range(20):
        generator = random.Random(seed)
        is_down = [generator.random() < 0.05 for _ in range(200)]
        chances = [{"front": float(down)} for down in is_down for _ in range(8)]
        hits += covers(estimate(front({}).traces(1600, seed, chances.__getitem__)), "front", 0.05)
    assert hits >= 17  # binomial intervals hold it about one time in two


def test_one_outage_is_reported_and_fails_the_check_on_itself(estimate):
    traces = front({"a": 0.002}, call("a")).traces(
        2000, failure_at=lambda number: {"a": 1.0} if 1500 < number < 1600 else {}
    )
    found = estimate(traces)
    assert {"outages", "prediction-off"} <= codes(found)
    assert found.system.predicted > 0.99
    assert found.system.observed == approx(0.9, abs=0.01)


def test_retries_that_fail_together_are_not_taken_to_be_independent(estimate, analyzed):
    system = front({}, call("a", attempts=3))
    estimate(system.traces(3000, failure_at=lambda number: {"a": float(number % 20 == 0)}))
    assert analyzed()["System"] == approx(0.95, abs=0.005)


def test_lost_spans_do_not_shift_the_blame_to_the_gateway(estimate, analyzed):
    system = bank()
    generator = random.Random(2)
    found = estimate(
        [span for span in spans if generator.random() > 0.05] for spans in system.traces(4000)
    )
    assert "spans-orphaned" in codes(found)
    assert 1 - component(found, "gateway").reliability.estimate < 0.004
    assert found.scenarios[1].share == approx(0.3, abs=0.015)
    assert analyzed()["System"] == approx(system.reliability(), abs=0.012)


def test_copies_and_the_order_of_spans_change_nothing(estimate):
    traces = list(bank().traces(400))
    once = estimate(traces)
    spans = [span for trace in traces for span in trace] * 2
    random.Random(0).shuffle(spans)
    twice = estimate([spans])
    assert twice.text == once.text
    assert twice.data == replace(once.data, duplicates=once.data.spans)


def test_parts_that_never_failed_share_one_imaginary_failure(estimate, analyzed):
    found = estimate(front({}, *[call(f"s{number}") for number in range(19)]).traces(100))
    assert analyzed()["System"] == approx(0.99, abs=0.002)
    assert component(found, "s0").reliability.lower == approx(0.025 ** (1 / 100), abs=0.005)
    assert "no-failures" in codes(found)
