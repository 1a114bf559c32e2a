"""Which way the reliability and the availability of a structure move with each parameter.

A coupling argument proves it: run the worse and the better system on the same random numbers, and
no part is ever down in the better that is up in the worse.
"""

from __future__ import annotations

from collections.abc import Iterator

from umlrel.dependability.banks import Bank, Unit
from umlrel.dependability.coupling import Coupling
from umlrel.engine.monotonicity import EITHER, FALLS, RISES, add_influences
from umlrel.model.lives import Part, Switch
from umlrel.model.values.expressions import Expression, Parameter

#: The effect of each number of a law. A shape or a sigma helps at some ages and harms at others.
_OF_LAW = {
    "exponential": (FALLS,),
    "weibull": (EITHER, RISES),
    "lognormal": (RISES, EITHER),
    "fixed": (RISES,),
}


def directions(coupling: Coupling) -> dict[Parameter, int]:
    """Those of all uncertain parameters of the structure."""
    found: dict[Parameter, int] = {}
    for unit in coupling.units:
        is_ordered = keeps_order(coupling.cluster[unit])
        for expression, effect in effects(unit):
            add_influences(found, expression, effect if is_ordered else EITHER)
    return found


def keeps_order(cluster: tuple[Unit, ...]) -> bool:
    """A quick repair can mean one more switch that may go wrong, or one more hidden failure."""
    lives = [unit.part.life for unit in cluster if isinstance(unit, Bank)]
    if not any(life.is_repaired for life in lives):
        return True
    has_switch = len(lives) < len(cluster)
    return not has_switch and not any(life.hides_failures for life in lives)


def effects(unit: Unit) -> Iterator[tuple[Expression, int]]:
    if isinstance(unit, Switch):
        yield unit.coverage, RISES
    else:
        yield from _effects_on(unit.part)


def _effects_on(part: Part) -> Iterator[tuple[Expression, int]]:
    life = part.life
    yield from zip(life.numbers, _OF_LAW[life.law], strict=True)
    for harmful in (life.repair_time, part.dormancy):
        if harmful is not None:
            yield harmful, FALLS
    for share in (life.found, *part.own, *part.shock):
        yield share, EITHER
