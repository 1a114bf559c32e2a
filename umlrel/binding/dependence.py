"""Lets dormancy, crews, proof tests and repair count in a run, by way of the parts over time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from umlrel.dependability.banks import Bank
from umlrel.dependability.joint.formulas import RunFormulas
from umlrel.dependability.joint.knots import Knots
from umlrel.dependability.joint.scenarios import with_joint_laws
from umlrel.model.behaviours import SKIP, Cause, Step, descendants
from umlrel.model.design import BoundScenario
from umlrel.model.diagnostics import Log, listing
from umlrel.model.lives import Life, Part
from umlrel.model.values.expressions import Parameter, walk


class Dependence:
    """`timed` is the same scenario with its parts over time. `time` is None for the long run."""

    def __init__(
        self, scenario: BoundScenario, timed: BoundScenario, time: Parameter | None
    ) -> None:
        self._scenario = scenario
        self._timed = timed
        self._time = time
        parts = [node for node in descendants(*timed.behaviours) if isinstance(node, Part)]
        self._parts = {(part.block, part.label): part for part in parts}
        self._shocked = {part.block for part in parts if part.has_shock}
        #: The repaired parts that count with their availability, although there is a mission.
        self._kept: dict[str, None] = {}

    def counted(self, repair: bool) -> BoundScenario:
        log = Log(self._scenario.diagnostics)
        joint = with_joint_laws(self._scenario, self._part_of, self._time, repair, log)
        if joint.laws:
            # That no step has a value is no fault over time, which has no steps.
            log.extend(note for note in self._timed.diagnostics if note.code != "no-values")
        log.extend(note for note in self._timed.diagnostics if note.code == "dormancy-unusable")
        if repair and self._kept:
            self._note_availabilities(log)
        return replace(joint, diagnostics=tuple(log))

    def _part_of(self, step: Step) -> Part | None:
        """A part whose chance does not come from its life is up or down once and for all."""
        part = self._parts.get((step.block, step.label))
        if self._time is None:
            has_life = part is None or part.life.is_repaired
        else:
            has_life = any(value is self._time for value in walk(step.reliability))
        if has_life and part:
            return part
        if has_life and step.common_cause and step.block in self._shocked:
            return None
        if part and part.life.is_repaired:
            self._kept[step.block.name] = None
        cause = step.cause or Cause("component", step.block.name)
        life = Life("fixed", (step.reliability,))
        fixed = Part((SKIP,), step.block, cause, life, step.block, step.label)
        return replace(fixed, is_common_cause=step.common_cause)

    def _note_availabilities(self, log: Log) -> None:
        message = (
            f"the availability of {listing(self._kept)} counts for the whole mission, "
            "and not each failure and repair"
        )
        hint = "give an mttf in its place, or see 'umlrel lifetime'"
        log.warn("availability-kept", message, self._scenario.scenario.element.location, hint)


def dormancies(timed: BoundScenario) -> Iterator[tuple[Parameter, bool]]:
    """Those of a scenario that is bound over time, each with whether its part ever waits."""
    coupling = Knots(RunFormulas(timed, lambda _: None)).coupling
    for unit in coupling.units:
        if isinstance(unit, Bank) and isinstance(unit.part.dormancy, Parameter):
            yield unit.part.dormancy, coupling.waits(unit)
