"""Which of a model's state machines are analysed for one cycle, and what their callers get."""

from __future__ import annotations

from dataclasses import replace

from umlrel.ecore.metamodel import EObject
from umlrel.model.behaviours import Behaviour, Call, descendants
from umlrel.model.design import Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError
from umlrel.model.drawn import Broken
from umlrel.uml.registry import ElementRegistry

#: The code of the error for a machine with no whole run. Only a call of it is an error.
NO_RUN = "state-machine-endless"
#: Each diagram's flow, with what was said while it was read.
Flows = dict[EObject, tuple[Behaviour, Log]]

_NOT_CHECKED = "'check' takes one cycle of a machine only if it has a requirement of its own"


def why_no_run(behaviour: Behaviour) -> Diagnostic | None:
    """The error of a state machine that never starts or never ends."""
    if isinstance(behaviour, Broken) and behaviour.diagnostics[0].code == NO_RUN:
        return behaviour.diagnostics[0]
    return None


class EndlessMachines:
    """The machines of the model's own files that have no run, as all its `flows` show."""

    def __init__(self, flows: Flows, registry: ElementRegistry) -> None:
        self._registry = registry
        reader = registry.reader
        own = [one for one in flows if reader.location(one).file in reader.model.own_files]
        self._machines = {one: flows[one] for one in own if why_no_run(flows[one][0])}
        self._has_other_scenarios = len(self._machines) < len(own)
        self.cycles: Flows = {}
        #: What is said of each of the others, as it is skipped.
        self.skipped: dict[EObject, Diagnostic] = {}
        #: A call still means a whole run, and so is an error. These stand for what is called.
        self._as_called: list[Scenario] = []

    def read_cycles(self, wanted: frozenset[Location] | None) -> None:
        """`wanted` are the places of the machines to read, or None for all."""
        for machine, (behaviour, _) in self._machines.items():
            if wanted is None or self._registry.reader.identified(machine) in wanted:
                self._read_cycle(machine)
            elif cause := why_no_run(behaviour):
                self.skipped[machine] = replace(cause, hint=f"{cause.hint}; {_NOT_CHECKED}")
        # Only now, as a cycle may call another of these machines.
        for machine in self.cycles:
            behaviour, log = self._machines[machine]
            called = self._registry.renew("scenario", machine)
            self._as_called.append(Scenario(called, "state machine", behaviour, tuple(log)))

    def _read_cycle(self, machine: EObject) -> None:
        from umlrel.uml.cycles import read_cycle  # here, for start-up time

        log = self._registry.reader.notes(machine)
        self._registry.is_in_cycle = self._has_other_scenarios
        try:
            self.cycles[machine] = read_cycle(machine, self._registry, log), log
        except UmlrelError as problem:
            self.skipped[machine] = problem.diagnostics[0]
        self._registry.is_in_cycle = False

    def stand_ins(
        self,
        timed: list[EObject],
        scenarios: dict[EObject, Scenario],
        wanted: frozenset[Location] | None,
    ) -> dict[EObject, Scenario]:
        """Where all is skipped, the `timed` machines stay, as scenarios that point to `lifetime`.

        Otherwise the model would have no scenario, and could not be loaded.
        """
        if not timed or self._has_other_scenarios or self.cycles:
            return {}
        from umlrel.model.machines import without_a_run  # here, for start-up time

        found = {}
        for machine in timed:
            if wanted is None or self._registry.reader.identified(machine) in wanted:
                found[machine] = without_a_run(scenarios[machine])
                del self.skipped[machine]
        return found

    def called_by(self, scenarios: list[Scenario]) -> list[Scenario]:
        """What the library needs for the calls of the machines that have become cycles."""
        if not self._as_called:
            return []
        nodes = descendants(*(scenario.behaviour for scenario in scenarios))
        called = {node.target for node in nodes if isinstance(node, Call)}
        return [scenario for scenario in self._as_called if scenario.element in called]
