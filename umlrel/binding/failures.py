"""Executions, hosts and links whose failures have types."""

from __future__ import annotations

from decimal import Decimal
from functools import cached_property

from umlrel.binding.steps import Steps
from umlrel.binding.values import Values
from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Cause,
    PerRun,
    Recover,
    Sequence,
    Simultaneous,
    Step,
    TypedFailure,
    descendants,
    sequence,
)
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log, error
from umlrel.model.drawn import Fallible, HostsNeeded, LinkUse
from umlrel.model.values.expressions import (
    ONE,
    ZERO,
    Expression,
    Operation,
    complement,
    show,
    span,
    total,
)
from umlrel.model.values.quantities import rivals

_RELIABILITY = rivals("reliability")
_ROUNDING = Decimal("1e-15")


class Failures:
    def __init__(self, model: Model, values: Values, steps: Steps) -> None:
        self._model = model
        self._values = values
        self._steps = steps
        self._demands: dict[object, Behaviour] = {}

    @cached_property
    def _protected(self) -> set[Behaviour]:
        nodes = descendants(*(scenario.behaviour for scenario in self._model.behaviours.values()))
        return set(descendants(*(node.parts[0] for node in nodes if isinstance(node, Recover))))

    def execution(self, drawn: Fallible, log: Log) -> Behaviour:
        values, holders = self._values, (drawn.step, drawn.component)
        causes = tuple(cause for _, cause in drawn.modes) or (drawn.cause,)
        modes = [element for element, _ in drawn.modes] if len(causes) > 1 else []
        weights = tuple(complement(values.reliability([mode]) or ONE) for mode in modes)
        reliability = values.reliability(holders)
        whole, parts = (values.strongest(elements, *_RELIABILITY) for elements in (holders, modes))
        exact = parts is not None and not (whole and whole.rank > parts.rank)
        if exact and whole:
            message = f"'{drawn.step.name}' has values for its failure types, so the {whole.label} is not used for it"
            log.warn(
                "value-unused", message, whole.source, "give either the whole, or each of its types"
            )
        if exact:
            reliability = self._remainder(drawn, weights)
        block = drawn.step if exact else values.holder(holders, *_RELIABILITY) or drawn.component
        bound = self._steps.work(
            drawn.component, holders, block, reliability, drawn.needs_value, log
        )
        # Hosts and lifetimes from a parameter file stand before the step, and keep their own blame.
        *before, last = bound.parts if isinstance(bound, Sequence) and bound.parts else (bound,)
        if last is SKIP or isinstance(last, PerRun):
            return bound
        if not drawn.modes and drawn in self._protected:
            message = f"the model gives '{drawn.step.name}' no failure type, so no retry or recovery handles its failure"
            log.assume(
                "failure-untyped",
                message,
                drawn.step.location,
                "give it a failure description in the model",
            )
        relative = bool(weights) and not (exact and isinstance(last, Step))
        return sequence([*before, TypedFailure((last,), causes, weights, relative)])

    def _remainder(self, drawn: Fallible, weights: tuple[Expression, ...]) -> Expression:
        rest = complement(total(list(weights)))
        if (least := span(rest).lower) < -_ROUNDING:
            message = f"the failure probabilities of '{drawn.step.name}' add up to as much as {show(1 - least)}"
            raise error(
                "failure-sum",
                message,
                drawn.step.location,
                "they exclude each other: keep the sum within 1",
            )
        return rest if least >= 0 else Operation("max", (rest, ZERO))

    def demand(self, drawn: HostsNeeded, log: Log) -> Behaviour:
        checks = []
        for host, cause in drawn.hosts:
            if (bound := self._steps.host(host, log)) is not SKIP:
                checks.append(self._demands.setdefault(host, TypedFailure((bound,), (cause,))))
        # One object for one check keeps the circuit small.
        return self._demands.setdefault(
            drawn.hosts, Simultaneous(tuple(checks)) if checks[1:] else sequence(checks)
        )

    def crossing(self, drawn: LinkUse) -> Behaviour:
        given = [link for pair in drawn.ends if (link := self._model.connectors.get(pair))]
        links = [*given, *filter(None, [drawn.link])]
        link = self._values.holder(links, *_RELIABILITY)
        if link is None:
            return SKIP
        step = self._steps.plain(
            link, self._values.reliability(links), Cause("connector", link.name)
        )
        return (
            step if step is SKIP else TypedFailure((step,), (drawn.cause._replace(name=link.name),))
        )
