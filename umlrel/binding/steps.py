"""What one execution costs."""

from __future__ import annotations

from decimal import Decimal

from umlrel.binding.demands import Demands
from umlrel.binding.gaps import open_gaps
from umlrel.binding.lifetimes import Lifetimes
from umlrel.binding.redundancy import Copies, Work
from umlrel.binding.values import Values
from umlrel.model.behaviours import SKIP, Behaviour, Cause, Nature, Step
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log
from umlrel.model.drawn import Execute, Trial
from umlrel.model.elements import Element
from umlrel.model.settings import Settings
from umlrel.model.values.expressions import ONE, Expression, Parameter, complement, span
from umlrel.model.values.quantities import rivals


class Steps:
    def __init__(self, model: Model, values: Values, settings: Settings) -> None:
        self._model = model
        self._values = values
        self._settings = settings
        self._valued = {element for element, _ in model.values}
        self._default_text = str(settings.default_reliability)
        self._defaults: dict[Element, Parameter] = {}
        with_demands = bool(model.demands) and settings.view == "run"
        self._lifetimes = Lifetimes(values, settings, with_demands)
        self._demands = Demands(model, self._lifetimes, self._with_copies) if with_demands else None
        self._copies = Copies(model, values, self._lifetimes, self._alone)

    def execution(self, execute: Execute, log: Log) -> Behaviour:
        if self._model.gaps:
            log.extend(open_gaps(execute, self._model, self._values))
        built = self._with_copies(execute, log)
        return self._demands.apply(execute, built, log) if self._demands else built

    def _with_copies(self, execute: Execute, log: Log) -> Behaviour:
        component = execute.component
        holder, reliability = self._own_value(execute)
        if execute.optional or self._is_failure_step(holder, reliability):
            return self.plain(holder, reliability, Cause("component", component.name))
        identity = _identity(execute)
        timed = not self._valued.isdisjoint(identity) and self._lifetimes.given(identity)
        if reliability is None and not component.actor and not timed:
            reliability = self._default(component, log)
        if self._settings.view != "run":
            reliability = None
        nature: Nature = "aside" if execute.aside else "return" if execute.returning else "call"
        holders = tuple(element for group in execute.holders for element in group)
        return self._copies.execution(Work(identity, holders, holder, reliability, nature), log)

    def work(
        self,
        component: Element,
        holders: tuple[Element, ...],
        block: Element,
        reliability: Expression | None,
        needs_value: bool,
        log: Log,
    ) -> Behaviour:
        """An execution whose reliability has been worked out, if it has one."""
        if reliability is None and (needs_value or self._settings.default_reliability):
            reliability = self._default(component, log)
        reliability = reliability if self._settings.view == "run" else None
        return self._copies.execution(Work((component,), holders, block, reliability, "call"), log)

    def host(self, host: Element, log: Log) -> Behaviour:
        return self._copies.host(host, log)

    def plain(self, block: Element, reliability: Expression | None, cause: Cause) -> Behaviour:
        """A step with no host and no redundancy."""
        return (
            SKIP
            if reliability is None or self._settings.view != "run"
            else Step(block, reliability, cause)
        )

    def trial(self, trial: Trial) -> Behaviour:
        chance = self._values.get(
            trial.element, "coverage" if trial.nature == "detection" else "probability"
        )
        assert chance, "a loader makes a trial only for a value that it has"
        return Step(
            trial.element,
            chance if trial.nature == "detection" else complement(chance),
            None,
            trial.nature,
            trial.label,
        )

    def _is_failure_step(self, holder: Element, reliability: Expression | None) -> bool:
        """Reaching such a step is the failure, so no copy of its component can make up for it."""
        if holder not in self._model.failure_steps or reliability is None:
            return False
        return span(reliability).upper == 0  # else a parameter file has given it a value

    def _alone(self, component: Element, log: Log) -> Work:
        """What a component does when it stands in for another, or runs beside it."""
        reliability = self._values.reliability([component])
        if reliability is None and not self._lifetimes.given((component,)):
            reliability = self._default(component, log)
        return Work(
            (component,),
            (component,),
            component,
            reliability if self._settings.view == "run" else None,
            "call",
        )

    def _own_value(self, execute: Execute) -> tuple[Element, Expression | None]:
        """The block that the step belongs to, and its reliability."""
        for group in execute.holders:
            if self._valued.isdisjoint(group):
                continue
            reliability: Expression | None = None
            if execute.returning:
                reliability = self._values.strongest(group, "return_reliability")
            if reliability is None:
                reliability = self._values.reliability(group)
            if reliability is not None:
                holder = self._values.holder(group, *rivals("reliability"))
                own = holder and (holder.kind == "step" or holder.component is execute.component)
                return holder if holder and own else execute.component, reliability
        return execute.component, None

    def _default(self, component: Element, log: Log) -> Parameter:
        default = self._settings.default_reliability
        if default:
            log.assume(
                "default-reliability",
                f"'{component.name}' has no reliability; the default {self._default_text} is used",
                component.location,
            )
        else:
            log.assume(
                "missing-reliability",
                f"'{component.name}' has no reliability; it is taken never to fail",
                component.location,
                "give a value in the model or a parameter file, or use --default-reliability",
            )
        if component not in self._defaults:
            value, source = (
                (default.value, default.source) if default else (ONE, component.location)
            )
            own = Parameter(component.name, "reliability", value, source, rank=-1)
            # A plain number was checked when the option was read.
            self._defaults[component] = (
                own if isinstance(value, Decimal) else self._values.bind(own)
            )
        return self._defaults[component]


def _identity(execute: Execute) -> tuple[Element, ...]:
    """The component, after the lifeline or partition that stands for it here."""
    return next(
        (group for group in execute.holders if execute.component in group), (execute.component,)
    )
