"""Finds the regions that cannot complete, so that only a trigger from outside can end them."""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Log, UmlrelError
from umlrel.uml.reader import UML
from umlrel.uml.state_graph import Completion, StateGraph, Way, kind_of, regions_of

#: A vertex or the completion of a state. None is the end of a chain.
_Moment = EObject | None


def is_resting(vertex: EObject) -> bool:
    """Whether a machine stays in it for a while, as it does not in a choice or a final state."""
    if not isinstance(vertex, UML.State) or isinstance(vertex, UML.FinalState):
        return False
    return len(regions_of(vertex)) != 1


class Preemption:
    def __init__(self, graph: StateGraph) -> None:
        self._graph = graph
        self._stuck: dict[EObject, bool] = {}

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
        graph, owner = self._graph, self._graph.owner[region]
        inline = owner is not graph.machine and len(regions_of(owner)) == 1
        end = Completion(owner) if inline else None
        moments = self._entries(region)
        seen = set(moments)
        sources: dict[_Moment, list[_Moment]] = defaultdict(list)
        for moment in moments:  # grows as moments are found
            for following in self._after(moment, owner):
                if following != end and not self._is_inside(following, owner, inline):
                    following = None
                sources[following].append(moment)
                if following not in (end, None) and following not in seen:
                    seen.add(following)
                    moments.append(following)
        if end not in sources:
            return bool(moments)
        free: list[_Moment] = [end, None]
        for moment in free:  # grows with all that lead to a way out
            free += sources.pop(moment, [])
        return not seen.issubset(free)

    def _entries(self, region: EObject) -> list[_Moment]:
        with suppress(UmlrelError):  # reported if a run gets there
            return [self._graph.start(region, Log())]
        return []

    def _is_inside(self, moment: _Moment, owner: EObject, inline: bool) -> bool:
        if moment is None or not inline:
            return moment is not None
        vertex = moment.state if isinstance(moment, Completion) else moment
        return owner in self._graph.around(vertex)

    def _after(self, moment: _Moment, owner: EObject) -> list[_Moment]:
        """What can follow, without the transitions of `owner` and of the states around it."""
        graph = self._graph
        vertex: EObject = moment.state if isinstance(moment, Completion) else moment
        if vertex is moment and len(regions := regions_of(vertex)) == 1:
            return self._entries(regions[0]) or [None]
        following = [way.target for way in graph.ways_from(vertex)]
        if not following and "History" in kind_of(vertex):
            return self._entries(graph.region[vertex])
        if vertex is moment and is_resting(vertex):
            for state in graph.around(vertex):
                if state is owner:
                    break
                following += [way.target for way in self.ways_out(state)]
        return following or [graph.completed_by(vertex)]
