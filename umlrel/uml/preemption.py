"""Finds the regions that cannot complete, so that only a trigger from outside can end them."""

from __future__ import annotations

from collections import defaultdict

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.uml.metamodel import UML
from umlrel.uml.state_graph import Completion, StateGraph, Way, is_history, regions_of

#: A vertex or the completion of a state. None is the end of a chain.
_Moment = EObject | None


def is_resting(vertex: EObject) -> bool:
    """Whether a machine stays in it for a while, as it does not in a choice or a final state."""
    if not isinstance(vertex, UML.State) or isinstance(vertex, UML.FinalState):
        return False
    return len(regions_of(vertex)) != 1


class Preemption:
    def __init__(self, graph: StateGraph, machine_can_be_left: bool) -> None:
        self._graph = graph
        self._machine_can_be_left = machine_can_be_left
        self._stuck: dict[EObject, bool] = {}

    def can_be_left(self, state: EObject) -> bool:
        """Whether a transition leaves the state, or any that it is in."""
        graph = self._graph
        while state is not graph.machine:
            if graph.ways_from(state):
                return True
            state = graph.parent(state)
        return self._machine_can_be_left

    def ways_out(self, state: EObject) -> list[Way]:
        """The transitions that cut short a state with one region; none if it can complete."""
        ways = self._graph.ways_from(state)
        if not ways or not self.cannot_complete(regions_of(state)[0]):
            return []
        # Many exports lose triggers, and without one the state could not be left at all.
        return [way for way in ways if way.transition.trigger] or ways

    def cannot_complete(self, region: EObject) -> bool:
        """Whether no run completes the region, or some run stays in it for ever."""
        if region not in self._stuck:
            self._stuck[region] = self._is_stuck(region)
        return self._stuck[region]

    def _is_stuck(self, region: EObject) -> bool:
        owner = self._graph.owner[region]
        end = Completion(owner) if self._graph.is_inline(owner) else None
        reached, sources = self._explore(region, end)
        if end not in sources:
            return bool(reached)
        can_leave: list[_Moment] = [end, None]
        for moment in can_leave:  # grows with all that lead to a way out
            can_leave += sources.pop(moment, [])
        return not reached.issubset(can_leave)

    def _explore(
        self, region: EObject, end: Completion | None
    ) -> tuple[set[_Moment], dict[_Moment, list[_Moment]]]:
        """The moments that a run can reach in a region, and those from which each follows.

        All that is outside the region counts as None, but for its `end`.
        """
        owner = self._graph.owner[region]
        moments = self._entries(region)
        reached = set(moments)
        sources: dict[_Moment, list[_Moment]] = defaultdict(list)
        for moment in moments:  # grows as moments are found
            for following in self._after(moment, owner):
                if following != end and not self._is_inside(following, owner):
                    following = None
                sources[following].append(moment)
                if following not in (end, None) and following not in reached:
                    reached.add(following)
                    moments.append(following)
        return reached, sources

    def _entries(self, region: EObject) -> list[_Moment]:
        try:
            return [self._graph.start(region, Log())]
        except UmlrelError:  # reported if a run gets there
            return []

    def _is_inside(self, moment: _Moment, owner: EObject) -> bool:
        if moment is None:
            return False
        if not self._graph.is_inline(owner):  # no way leads out of a chain
            return True
        return owner in self._graph.around(_vertex_of(moment))

    def _after(self, moment: _Moment, owner: EObject) -> list[_Moment]:
        """What can follow, without the transitions of `owner` and of the states around it."""
        graph = self._graph
        vertex = _vertex_of(moment)
        is_arrival = vertex is moment
        if is_arrival and graph.is_inline(vertex):
            return self._entries(regions_of(vertex)[0]) or [None]
        following = [way.target for way in graph.ways_from(vertex)]
        if not following and is_history(vertex):
            return self._entries(graph.region[vertex])
        if is_arrival and is_resting(vertex):
            for state in graph.around(vertex):
                if state is owner:
                    break
                following += [way.target for way in self.ways_out(state)]
        return following or [graph.completed_by(vertex)]


def _vertex_of(moment: _Moment) -> EObject:
    return moment.state if isinstance(moment, Completion) else moment
