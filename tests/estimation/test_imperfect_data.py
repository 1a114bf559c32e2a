"""Estimates from traces that leave something out, against the closed forms of their systems."""

import random

from pytest import approx

import umlrel
from tests.support.estimates import codes, component
from tests.support.simulated_traces import Call, Fallback, Harmless, Operation, call, front, loop


def test_spans_with_no_status_do_not_thin_out_the_failures(tmp_path):
    """Ten of forty fail. Forty more say nothing."""
    heading = "trace_id,span_id,parent_id,service,name"
    stated = [f"{n + 1},1,,web,GET,{'ERROR' if n % 4 == 0 else 'OK'}" for n in range(40)]
    (tmp_path / "with.csv").write_text("\n".join([f"{heading},status", *stated, ""]))
    silent = [f"{n + 100},1,,web,GET" for n in range(40)]
    (tmp_path / "without.csv").write_text("\n".join([heading, *silent, ""]))
    web = component(umlrel.estimate(tmp_path), "web")
    assert (web.executions, web.failures) == (80, 10)
    assert web.reliability.estimate == approx(0.75)


def test_a_clock_that_stands_still_does_not_make_retried_calls_harmless(estimate, analyzed):
    system = front({"a": 0.25, "b": 0.05}, call("a", attempts=2), loop({3: 1}, call("b")))
    traces = list(system.traces(1500))
    for spans in traces:
        for span in spans:
            span.start = span.end = spans[0].start
    assert component(estimate(traces), "front").failures == 0
    assert analyzed(changed={"a": 0.4, "b": 1})["System"] == approx(1 - 0.6**2, abs=0.04)


def test_a_retry_after_another_call_is_a_retry(estimate, analyzed):
    with_fresh_token = loop({1: 1}, call("token"), call("a"))
    estimate(front({"a": 0.1}, Fallback(call("a"), with_fresh_token)).traces(1000))
    assert analyzed(changed={"a": 0.4})["System"] == approx(1 - 0.6**2, abs=0.01)


def test_a_lost_retry_or_fallback_does_not_make_a_failure_harmless(estimate, analyzed):
    system = front({"a": 0.1, "b": 0.2}, call("a", attempts=2), Fallback(call("b"), call("c")))
    generator = random.Random(0)
    kept = []
    for root, *others in system.traces(1500):
        answers = [span for span in others if span.kind == "server" and generator.random() > 0.08]
        for span in answers:
            span.parent = root.id
        kept.append([root, *answers])
    assert not any(recovery.survived for recovery in estimate(kept).recoveries)
    # A call whose span is lost still looks as if it was not made.
    assert analyzed(changed={"a": 0})["System"] < 0.08 + 0.1
    assert analyzed(changed={"b": 0, "c": 0})["System"] < 0.08 + 0.1


def test_one_survived_failure_does_not_make_a_call_nearly_harmless(estimate, analyzed):
    system = front({}, Harmless(call("a")), *[call(f"s{number}") for number in range(9)])
    estimate(system.traces(200, failure_at=lambda number: {"a": float(number == 7)}))
    by_laplace = (1 + 1) / (1 + 2)
    assert analyzed(changed={"a": 0})["System"] == approx(by_laplace, abs=0.01)


def test_a_call_that_was_passed_elsewhere_is_no_dead_end(estimate):
    usual = front({}, call("a"), call("b")).traces(50)
    *_, longer = front({}, call("a"), call("b"), call("a")).traces(1, seed=1)
    for span in (longer[0], *longer[-2:]):
        span.failed = True
    assert "calls-unseen" not in codes(estimate([*usual, longer]))


def test_a_proxy_with_one_name_is_warned_of_and_can_be_mapped_away(estimate, analyzed):
    to_a, to_b = (Call(Operation("mesh", "proxy", [call(name)])) for name in "ab")
    traces = list(front({"a": 0.02, "b": 0.3}, to_a, Harmless(to_b)).traces(400))
    assert "proxy-mixes-calls" in codes(estimate(traces))
    assert "proxy-mixes-calls" not in codes(estimate(traces, map={"mesh": "front"}))
    assert analyzed(changed={"a": 0.6, "b": 0.5})["System"] == approx(0.6, abs=0.01)
