"""Splits a structure into independent modules, each with the cheapest exact method.

Being up *now* composes through any gate, so only units that depend on each other share a chain.
Having been up *so far* composes only in series: two repaired parts in parallel may each have
failed, and yet never have been down together.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from umlrel.dependability.banks import Bank, Unit, Working, unit_of
from umlrel.dependability.closed_forms import ColdStandby, Independent
from umlrel.dependability.coupling import Coupling
from umlrel.dependability.logic import Logic
from umlrel.dependability.pieces import LumpedPiece, Piece
from umlrel.dependability.standby import as_cold_standby
from umlrel.model.lives import Switch
from umlrel.solve.graphs import connected

Module = Independent | ColdStandby | Piece

#: With so few states, and tests in a period, one chain is quicker than an integral over many.
_FEW_STATES, _FEW_TESTS = 100, 20


class Plan(NamedTuple):
    """A structure function whose leaves are the positions of independent modules."""

    modules: list[Module]
    logic: Logic[int]
    root: int


def plan_for_availability(coupling: Coupling, root: int) -> Plan:
    """For being up at one time."""
    planner = _Planner(coupling)
    return planner.plan(planner.up_now(root))


def plan_for_reliability(coupling: Coupling, root: int) -> Plan:
    """For having been up at all times until then."""
    planner = _Planner(coupling)
    factors = [planner.up_so_far(factor) for factor in independent_factors(coupling, root)]
    return planner.plan(planner.logic.all(factors))


def plan_for_mttf(coupling: Coupling, root: int, for_reliability: Plan) -> Plan:
    """Under proof tests, a small whole is one chain: its MTTF then needs no integral."""
    pieces = [module for module in for_reliability.modules if isinstance(module, Piece)]
    lives = [unit.part.life for unit in coupling.units if isinstance(unit, Bank)]
    intervals = {life.proof_test for life in lives if life.proof_test}
    if not any(piece.space.jumps for piece in pieces):
        return for_reliability
    tests = [max(intervals) / interval for interval in intervals]
    is_regular = all(count.is_integer() for count in tests) and sum(tests) <= _FEW_TESTS
    is_plain = all(life.law == "exponential" and life.is_repaired for life in lives)
    up_states = math.prod(int(piece.space.is_up.sum()) for piece in pieces)
    if not (is_regular and is_plain and up_states <= _FEW_STATES):
        return for_reliability
    logic: Logic[int] = Logic()
    return Plan([LumpedPiece(coupling, root, "merged")], logic, logic.leaf(0))


def independent_factors(coupling: Coupling, root: int) -> list[int]:
    """Formulas that have no cluster in common, and that make up the root in series."""
    logic = coupling.logic
    return [logic.all(group) for group in _apart(coupling, logic.factors(root))]


def _apart(coupling: Coupling, formulas: Iterable[int]) -> list[list[int]]:
    """The formulas in groups that have no cluster in common."""
    clusters = {}
    for formula in formulas:
        leaves = coupling.logic.leaves_below(formula)
        clusters[formula] = [coupling.cluster[unit_of(leaf)][0] for leaf in leaves]
    return connected(clusters)


class _Planner:
    def __init__(self, coupling: Coupling) -> None:
        self._coupling = coupling
        self._source = coupling.logic
        self.logic: Logic[int] = Logic()
        self._modules: list[Module] = []

    def plan(self, root: int) -> Plan:
        """Without the modules that turned out to be part of larger ones."""
        kept = self.logic.leaves_below(root)
        positions = {old: new for new, old in enumerate(kept)}
        logic: Logic[int] = Logic()
        root = self.logic.rebuilt(root, logic, lambda old: logic.leaf(positions[old]))
        return Plan([self._modules[old] for old in kept], logic, root)

    def up_so_far(self, factor: int) -> int:
        piece = LumpedPiece(self._coupling, factor, "merged")
        if not any(bank.part.life.is_repaired for bank in piece.banks):
            return self.up_now(factor)  # what is down stays down
        leaf = self._source.leaves.get(factor)
        if isinstance(leaf, Working) and self._fails_with_any_part(leaf):
            return self._module(Independent(leaf, with_repair=False))
        return self._module(piece)

    def _fails_with_any_part(self, leaf: Working) -> bool:
        bank = leaf.bank
        is_alone = len(self._coupling.cluster[bank]) == 1
        return is_alone and leaf.least == bank.size and not bank.part.has_shock

    def up_now(self, root: int) -> int:
        """Works up from the leaves. A coupled unit stays *open* until some gate encloses it."""
        formulas = self._source.below(root)
        users = _Users(self._coupling, formulas)
        planned: dict[int, int] = {}
        for number in formulas:
            leaf = self._source.leaves.get(number)
            if isinstance(leaf, Working) and self._coupling.is_free(leaf.bank):
                planned[number] = self._module(Independent(leaf, with_repair=True))
                continue
            found = self._enclosing(number, planned, users)
            if found is not None:
                planned[number] = found
        return planned[root]

    def _enclosing(self, number: int, planned: dict[int, int], users: _Users) -> int | None:
        """The plan of a formula; None while something in it depends on something outside."""
        gate = self._source.gates.get(number)
        if gate is not None and all(one in planned for one in gate.inputs):
            return self.logic.gate(gate.rule, [planned[one] for one in gate.inputs])
        if gate is None or not (gate.is_series or gate.is_parallel):
            return self._coupled(number) if users.encloses([number]) else None

        # Series and parallel are associative, so some of the inputs can be a module.
        joined = self._source.all if gate.is_series else self._source.any
        inputs = []
        for group in _apart(self._coupling, gate.inputs):
            if all(one in planned for one in group):
                inputs += [planned[one] for one in group]
            elif users.encloses(group, inside=number):
                inputs.append(self._coupled(joined(group)))
            else:
                return None
        return self.logic.all(inputs) if gate.is_series else self.logic.any(inputs)

    def _coupled(self, formula: int) -> int:
        piece = LumpedPiece(self._coupling, formula)
        if any(bank.part.life.ages for bank in piece.banks):
            return self._module(as_cold_standby(piece) or piece)
        return self._module(piece)

    def _module(self, module: Module) -> int:
        self._modules.append(module)
        return self.logic.leaf(len(self._modules) - 1)


class _Users:
    """Knows which gates use each formula, and which leaves each cluster has."""

    def __init__(self, coupling: Coupling, formulas: list[int]) -> None:
        self._coupling = coupling
        self._gates: dict[int, set[int]] = {number: set() for number in formulas}
        self._leaves: dict[Unit, set[int]] = {}
        for number in formulas:
            for one in coupling.logic.inputs(number):
                self._gates[one].add(number)
            if leaf := coupling.logic.leaves.get(number):
                self._leaves.setdefault(self._cluster(leaf), set()).add(number)

    def encloses(self, formulas: list[int], inside: int | None = None) -> bool:
        """Whether nothing else depends on what these are made of.

        They are inputs of the gate `inside`; or else one formula, which any gate may use.
        """
        logic = self._coupling.logic
        below = set(logic.below(*formulas))
        allowed = below | {inside}
        for number in below:
            is_top = inside is None and number in formulas
            if not is_top and not self._gates[number] <= allowed:
                return False
            leaf = logic.leaves.get(number)
            if leaf and not self._leaves[self._cluster(leaf)] <= below:
                return False
        return True

    def _cluster(self, leaf: Working | Switch) -> Unit:
        """Its first unit stands for a cluster."""
        return self._coupling.cluster[unit_of(leaf)][0]
