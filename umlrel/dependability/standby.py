"""Recognises a piece whose life is a sum of lives, which is exact whatever their laws."""

from __future__ import annotations

from umlrel.dependability.banks import Bank, Working
from umlrel.dependability.closed_forms import ColdStandby
from umlrel.dependability.pieces import Piece
from umlrel.model.lives import WHOLE, Part, Switch
from umlrel.model.values.expressions import span


def as_cold_standby(piece: Piece) -> ColdStandby | None:
    """None unless one part works at a time, all others wait cold, and none is repaired."""
    if not all(map(_has_plain_life, piece.banks)):
        return None
    line = _Line(piece)
    if not line.add(piece.root, is_last=True):
        return None
    has_each_once = sorted(map(id, line.parts)) == sorted(map(id, _all_parts(piece)))
    if not has_each_once or not all(map(_is_cold, line.parts[1:])):
        return None
    return ColdStandby(tuple(line.parts), tuple(line.switches[1:]))


class _Line:
    """The parts in the order of their use, with the switch to each."""

    def __init__(self, piece: Piece) -> None:
        self._logic = piece.coupling.logic
        self.parts: list[Part] = []
        self.switches: list[Switch | None] = []

    def add(self, formula: int, is_last: bool) -> bool:
        """False if it is no line. A bad switch ends the line, so only its tail may have one."""
        switches, others = [], []
        for factor in self._logic.factors(formula):
            leaf = self._logic.leaves.get(factor)
            if isinstance(leaf, Switch):
                switches.append(leaf)
            else:
                others.append(factor)
        to_here = [switch for switch in switches if not switch.between_replicas]
        between = [switch for switch in switches if switch.between_replicas]
        if len(others) != 1 or len(to_here) > 1 or len(between) > 1:
            return False
        if (switches and not is_last) or (to_here and not self.parts):
            return False

        first = len(self.parts)
        if not self._add_members(others[0], between[0] if between else None, is_last):
            return False
        if to_here:
            self.switches[first] = to_here[0]
        return True

    def _add_members(self, formula: int, between: Switch | None, is_last: bool) -> bool:
        leaf = self._logic.leaves.get(formula)
        if isinstance(leaf, Working):
            self.parts += leaf.bank.members
            self.switches += [None] + [between] * (leaf.bank.size - 1)
            return leaf.least == 1
        gate = self._logic.gates[formula]
        if between or not gate.is_parallel:
            return False
        return all(self.add(one, is_last and one == gate.inputs[-1]) for one in gate.inputs)


def _all_parts(piece: Piece) -> list[Part]:
    parts: list[Part] = []
    for bank in piece.banks:
        parts += bank.members
    return parts


def _has_plain_life(bank: Bank) -> bool:
    life = bank.part.life
    if life.law == "fixed" or life.is_repaired:
        return False
    return life.law != "lognormal" or bank.part.own == WHOLE


def _is_cold(part: Part) -> bool:
    return part.dormancy is not None and span(part.dormancy).upper == 0
