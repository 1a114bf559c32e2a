"""Systems whose truth is known: each step can run, leaving spans, and can say its own reliability.

The closed forms here share no code with umlrel.
"""

import json
import math
import random
from dataclasses import dataclass, field
from functools import cache

KINDS = {"internal": 1, "server": 2, "client": 3, "producer": 4, "consumer": 5}
EPOCH = 1_767_225_600 * 10**9
TICK = 1_000_000


@dataclass(slots=True)
class Span:
    trace: int
    id: int
    parent: int
    service: str
    name: str
    kind: str
    start: int
    end: int = 0
    failed: bool = False
    attributes: dict = field(default_factory=dict)
    trace_state: str = ""


class Trace:
    """One request as it runs. `failure` gives each service's chance of failing by itself."""

    def __init__(self, generator, number, failure):
        self.random = generator
        self.id = generator.getrandbits(128)
        self.now = EPOCH + number * 10**9
        self.failure = failure
        self.spans = []

    def open(self, parent, service, name, kind):
        self.now += TICK
        number = self.random.getrandbits(63) + 1
        span = Span(self.id, number, parent.id if parent else 0, service, name, kind, self.now)
        self.spans.append(span)
        return span

    def close(self, span, succeeded):
        self.now += TICK
        span.end = self.now
        span.failed = not succeeded
        return succeeded


@dataclass
class Operation:
    """Half of its own failures come before its steps, and half after them."""

    service: str
    name: str
    steps: list = field(default_factory=list)
    exposure: float = 1.0

    def own(self, failure):
        return (1 - failure.get(self.service, 0.0)) ** self.exposure

    def serve(self, trace, parent, kind="server"):
        span = trace.open(parent, self.service, self.name, kind)
        half = math.sqrt(self.own(trace.failure))
        succeeded = (
            trace.random.random() < half
            and all(step.run(trace, span) for step in self.steps)
            and trace.random.random() < half
        )
        return trace.close(span, succeeded)

    def reliability(self, failure):
        return self.own(failure) * math.prod(step.reliability(failure) for step in self.steps)


@dataclass
class Call:
    callee: Operation
    attempts: int = 1
    #: The chance that an attempt is lost before it arrives.
    loss: float = 0.0

    def run(self, trace, caller):
        for _ in range(self.attempts):
            span = trace.open(caller, caller.service, f"call {self.callee.name}", "client")
            span.attributes["server.address"] = self.callee.service
            arrives = trace.random.random() >= self.loss
            if trace.close(span, arrives and self.callee.serve(trace, span)):
                return True
        return False

    def reliability(self, failure):
        return 1 - (1 - (1 - self.loss) * self.callee.reliability(failure)) ** self.attempts


@dataclass
class Harmless:
    step: object
    survived: float = 1.0

    def run(self, trace, caller):
        return self.step.run(trace, caller) or trace.random.random() < self.survived

    def reliability(self, failure):
        return 1 - (1 - self.step.reliability(failure)) * (1 - self.survived)


@dataclass
class Fallback:
    first: object
    second: object

    def run(self, trace, caller):
        return self.first.run(trace, caller) or self.second.run(trace, caller)

    def reliability(self, failure):
        return 1 - (1 - self.first.reliability(failure)) * (1 - self.second.reliability(failure))


@dataclass
class Choice:
    """Pairs of a probability and a list of steps."""

    branches: list

    def run(self, trace, caller):
        weights = [chance for chance, _ in self.branches]
        ((_, steps),) = trace.random.choices(self.branches, weights)
        return all(step.run(trace, caller) for step in steps)

    def reliability(self, failure):
        success = 0.0
        for chance, steps in self.branches:
            success += chance * math.prod(step.reliability(failure) for step in steps)
        return success


def sometimes(chance, *steps):
    return Choice([(chance, list(steps)), (1 - chance, [])])


def loop(counts, *steps):
    """`counts` gives the probability of each number of passes."""
    return Choice([(chance, list(steps) * count) for count, chance in counts.items()])


@dataclass
class Together:
    """All start, in any order, before the first has ended."""

    steps: list

    def run(self, trace, caller):
        start = trace.now
        ends = []
        outcomes = []
        for number, step in enumerate(trace.random.sample(self.steps, len(self.steps))):
            trace.now = start + number
            outcomes.append(step.run(trace, caller))
            ends.append(trace.now)
        trace.now = max(ends)
        return all(outcomes)

    def reliability(self, failure):
        return math.prod(step.reliability(failure) for step in self.steps)


@dataclass
class Publish:
    consumer: Operation

    def run(self, trace, caller):
        span = trace.open(caller, caller.service, "publish", "producer")
        trace.close(span, True)
        now = trace.now
        trace.now += 100 * TICK
        self.consumer.serve(trace, span, "consumer")
        trace.now = now
        return True

    def reliability(self, failure):
        return 1.0


@dataclass
class System:
    #: Pairs of a share and an entry operation.
    entries: list
    failure: dict

    def reliability(self, **changed):
        failure = self.failure | changed
        return sum(share * entry.reliability(failure) for share, entry in self.entries)

    def traces(self, count, seed=0, failure_at=None):
        """The spans of each request. `failure_at` changes the chances for a request's number."""
        generator = random.Random(seed)
        shares = [share for share, _ in self.entries]
        for number in range(count):
            failure = self.failure | failure_at(number) if failure_at else self.failure
            trace = Trace(generator, number, failure)
            ((_, entry),) = generator.choices(self.entries, shares)
            entry.serve(trace, None)
            yield trace.spans


def front(failure, *steps):
    return System([(1.0, Operation("front", "GET /", list(steps)))], failure)


def call(service, **options):
    return Call(Operation(service, "work"), **options)


def bank():
    """Nine services with retries, a harmless call, a branch, a loop, a lossy link and a queue."""
    store = Operation("store", "read")
    ledger = Operation("ledger", "book", [Call(Operation("store", "write"), attempts=3)])
    pay = Operation(
        "payments",
        "pay",
        [
            sometimes(0.3, Call(Operation("fraud", "score"))),
            Call(ledger, loss=0.01),
            Publish(Operation("mailer", "send")),
        ],
    )
    statement = Operation(
        "accounts",
        "statement",
        [
            loop({1: 0.2, 2: 0.3, 3: 0.2, 4: 0.3}, Call(Operation("rates", "quote"))),
            Call(store, attempts=2),
            Harmless(Call(Operation("offers", "suggest"))),
        ],
    )
    failure = {"gateway": 0.002, "payments": 0.05, "fraud": 0.02, "ledger": 0.01, "store": 0.08}
    failure |= {"mailer": 0.1, "accounts": 0.005, "rates": 0.015, "offers": 0.2}
    entries = [
        (0.3, Operation("gateway", "POST /pay", [Call(pay)])),
        (0.7, Operation("gateway", "GET /statement", [Call(statement)])),
    ]
    return System(entries, failure)


def otlp_line(spans):
    """Put together as text, since dictionaries for the encoder would take most of a test's time."""
    by_service = {}
    for span in spans:
        by_service.setdefault(span.service, []).append(_otlp_span(span))
    resources = []
    for service, found in by_service.items():
        resource = f'{{"attributes":{_otlp_attributes(("service.name", service))}}}'
        scope = f'{{"spans":[{",".join(found)}]}}'
        resources.append(f'{{"resource":{resource},"scopeSpans":[{scope}]}}')
    return f'{{"resourceSpans":[{",".join(resources)}]}}\n'


def _otlp_span(span):
    parent = f"{span.parent:016x}" if span.parent else ""
    rest = _otlp_rest(span.name, span.kind, span.failed, span.trace_state, *span.attributes.items())
    return (
        f'{{"traceId":"{span.trace:032x}","spanId":"{span.id:016x}","parentSpanId":"{parent}",'
        f'"startTimeUnixNano":"{span.start}","endTimeUnixNano":"{span.end}",{rest}}}'
    )


@cache
def _otlp_rest(name, kind, failed, trace_state, *attributes):
    status = '{"code":2}' if failed else "{}"
    state = f',"traceState":{json.dumps(trace_state)}' if trace_state else ""
    return (
        f'"name":{json.dumps(name)},"kind":{KINDS[kind]},'
        f'"attributes":{_otlp_attributes(*attributes)},"status":{status}{state}'
    )


def _otlp_attributes(*pairs):
    attributes = [{"key": key, "value": {"stringValue": str(text)}} for key, text in pairs]
    return json.dumps(attributes, separators=(",", ":"))


def write_otlp(path, traces, spans_per_line=500):
    """Traces straddle lines, as a collector's batches make them do."""
    waiting = []
    with open(path, "w", encoding="utf-8") as file:
        for spans in traces:
            waiting += spans
            while len(waiting) >= spans_per_line:
                file.write(otlp_line(waiting[:spans_per_line]))
                del waiting[:spans_per_line]
        if waiting:
            file.write(otlp_line(waiting))
    return path
