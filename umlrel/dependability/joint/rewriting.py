"""Puts the facts of joint laws into a bound scenario, in place of independent chances."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from umlrel.dependability.banks import Bank
from umlrel.dependability.joint.formulas import Changeover
from umlrel.dependability.joint.knots import Claim, Knot, Knots
from umlrel.dependability.joint.laws import Laws
from umlrel.dependability.joint.sites import Site, optional_block, parts_below
from umlrel.model.behaviours import (
    SKIP,
    Behaviour,
    Cause,
    PerRun,
    Step,
    Structure,
    fold,
    parts_outside_hosts,
    sequence,
    with_parts,
)
from umlrel.model.diagnostics import listing
from umlrel.model.elements import Element
from umlrel.model.gates import Gates
from umlrel.model.values.expressions import ONE


def claims_of_sites(knots: Knots, of_knots: list[Knot]) -> dict[Site, list[Claim]]:
    """For each site, that its requirements have lasted: one claim for each knot that remembers."""
    remembered = [frozenset(knot.remembered) for knot in of_knots if knot.remembered]
    claims = {}
    for site in knots.sites:
        factors = knots.formulas.logic.factors(site.requirement)
        shares = filter(None, (of_knot.intersection(factors) for of_knot in remembered))
        if isinstance(site.node, PerRun):  # the claim takes its place, so it says that it is up
            claims[site] = [Claim(site.requirement, lasted=share) for share in shares]
        else:
            claims[site] = [Claim(lasted=share) for share in shares]
    return claims


class Rewriter:
    """What is unchanged stays one object, as a host must."""

    def __init__(
        self, knots: Knots, laws: Laws, claims: dict[Site, list[Claim]], above: set[Behaviour]
    ) -> None:
        self._knots = knots
        self._formulas = knots.formulas
        self._laws = laws
        self._above = above
        #: By a node, and by the optional block in it, what must have lasted there.
        self._lasting: dict[Behaviour, dict[int | None, list[Claim]]] = {}
        for site, of_site in claims.items():
            if of_site:
                by_gate = self._lasting.setdefault(site.node, {})
                by_gate.setdefault(site.gate, []).extend(of_site)
        self._changeovers: dict[Behaviour, dict[int, Changeover]] = {}
        for changeover in knots.changeovers:
            if laws.is_in_law(changeover.is_sound):
                self._changeovers.setdefault(changeover.structure, {})[changeover.gate] = changeover
        banks = [unit for unit in laws.knot_of if isinstance(unit, Bank)]
        self._shocked = {bank.part.block for bank in banks if bank.part.has_shock}
        self._now: dict[Behaviour, Behaviour] = {}
        self._so_far: dict[Behaviour, Behaviour] = {}

    def now(self, behaviour: Behaviour) -> Behaviour:
        """With the parts as they are at the time of the run."""
        return fold(behaviour, self._with_facts, self._now, parts_outside_hosts)

    def so_far(self, behaviour: Behaviour) -> Behaviour:
        """The same, and failing wherever something that it needs was down before."""
        return fold(behaviour, self._with_memory, self._so_far, self._on_way_to_sites)

    def _on_way_to_sites(self, node: Behaviour) -> tuple[Behaviour, ...]:
        return node.parts if node in self._above else ()

    def _with_facts(self, node: Behaviour, parts: list[Behaviour]) -> Behaviour:
        if isinstance(node, PerRun):
            if self._is_shock(node):
                return SKIP  # the law has it, as the failure of every replica
            fact = self._laws.facts.get(Claim(self._formulas.of[node]))
            return replace(node, joint=fact) if fact else node
        if isinstance(node, Structure) and node in self._changeovers:
            return self._rewired(node, parts, {})
        return node if tuple(parts) == node.parts else with_parts(node, parts)

    def _is_shock(self, node: PerRun) -> bool:
        (step,) = node.parts
        return isinstance(step, Step) and step.common_cause and step.block in self._shocked

    def _with_memory(self, node: Behaviour, parts: list[Behaviour]) -> Behaviour:
        if node in self._above:
            if parts == [self.now(part) for part in node.parts]:
                return self.now(node)
            return with_parts(node, parts)
        lasting = self._lasting.get(node)
        if not lasting:
            return self.now(node)
        if isinstance(node, PerRun):
            return replace(node, joint=self._laws.facts[lasting[None][0]])
        if isinstance(node, Structure):
            return self._rewired(node, list(map(self.now, node.parts)), lasting)
        return sequence([self.now(node), *self._memories(lasting[None], None)])

    def _rewired(
        self, structure: Structure, parts: list[Behaviour], lasting: dict[int | None, list[Claim]]
    ) -> Structure:
        gates = Gates()
        changeovers = self._changeovers.get(structure, {})
        # A detection that only lasting failures could call on is no leaf any more.
        idle = {one.detection for one in changeovers.values() if not self._is_executed(one)}
        handles = {at: gates.leaf(part) for at, part in enumerate(parts) if at not in idle}

        def if_lasted(handle: int, gate: int | None) -> int:
            memories = self._memories(lasting.get(gate, []), structure.cause)
            return gates.all([handle, *map(gates.leaf, memories)])

        for number, (rule, inputs) in enumerate(structure.gates, len(parts)):
            if number in changeovers:
                handles[number] = self._switched(changeovers[number], gates, handles)
                continue
            new = {one: handles[one] for one in inputs}
            if number in lasting:
                block = optional_block(structure, number)
                assert block is not None
                new[block] = if_lasted(new[block], number)
            handles[number] = gates.gate(rule, [new[one] for one in inputs])
        root = if_lasted(handles[len(parts) + len(structure.gates) - 1], None)
        return gates.structure(root, structure.block, structure.cause, structure.nature)

    def _is_executed(self, changeover: Changeover) -> bool:
        watched = parts_below(changeover.structure, *changeover.watched)
        has_branches = not self._formulas.branched.isdisjoint(watched)
        return has_branches or bool(self._formulas.executions(*watched))

    def _switched(self, changeover: Changeover, gates: Gates, handles: dict[int, int]) -> int:
        """The law has drawn the switch after each lasting failure, so it is not drawn again.

        Only a copy that is up, and fails in this execution, still has to be detected.
        """
        structure = changeover.structure
        detection = structure.parts[changeover.detection]
        assert isinstance(detection, Step)
        needed = [gates.leaf(self._of_switch(detection, Claim(changeover.is_sound)))]
        if self._is_executed(changeover):
            calm = []
            for number in changeover.watched:
                is_down = Claim(self._formulas.inside[structure][number], is_denied=True)
                ways = [handles[number]]
                if is_down in self._laws.facts:
                    ways.append(gates.leaf(self._of_switch(detection, is_down)))
                calm.append(gates.any(ways))
            needed.append(gates.any([gates.all(calm), handles[changeover.detection]]))
        _, (first, *backups) = structure.gates[changeover.gate - len(structure.parts)]
        if first == changeover.detection:
            needed += [handles[backup] for backup in backups]
        return gates.all(needed)

    def _of_switch(self, detection: Step, claim: Claim) -> PerRun:
        cause = Cause("component", detection.block.name)
        return PerRun((detection,), detection.block, cause, joint=self._laws.facts[claim])

    def _memories(self, claims: list[Claim], cause: Cause | None) -> Iterator[PerRun]:
        """Unless a `cause` is given, they are blamed on all the parts of their requirements."""
        for claim in dict.fromkeys(claims):
            parts = Knot(self._knots.units_of(*claim.lasted))
            name = listing(parts.names, quote="")
            block = Element("group", name, parts.banks[0].part.block.location)
            blamed = cause or Cause("group", name)
            yield PerRun((Step(block, ONE, blamed),), block, blamed, joint=self._laws.facts[claim])
