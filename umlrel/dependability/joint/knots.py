"""What a run asks about the parts, and which parts must be drawn together to answer."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from umlrel.dependability.banks import Bank, Unit, Working, lumped, unit_of
from umlrel.dependability.coupling import Coupling
from umlrel.dependability.joint.formulas import Changeover, RunFormulas
from umlrel.dependability.joint.sites import Site
from umlrel.dependability.logic import UP
from umlrel.model.behaviours import PerRun, Structure
from umlrel.model.diagnostics import listing
from umlrel.model.lives import Part, Switch
from umlrel.solve.graphs import connected


class Claim(NamedTuple):
    """That a formula is true now, or with `is_denied` false; and that some others always were."""

    formula: int = UP
    is_denied: bool = False
    lasted: frozenset[int] = frozenset()


class Knot(NamedTuple):
    """Units that have one joint law."""

    units: list[Unit]
    #: The requirements at whose first lapse its state freezes, since a run that needs it fails.
    fatal: Sequence[int] = ()
    #: The other requirements. Its state remembers whether each has lapsed.
    remembered: Sequence[int] = ()
    #: Whether every run needs the `fatal` ones.
    is_vital: bool = False
    counts_repair: bool = False

    @property
    def banks(self) -> list[Bank]:
        return [unit for unit in self.units if isinstance(unit, Bank)]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(bank.part.block.name for bank in self.banks))

    @property
    def title(self) -> str:
        """Its parts, as the subject of a message."""
        names = listing(self.names)
        return names if len(self.names) > 1 else f"the copies of {names}"


class Knots:
    """Formulas are numbers of `formulas.logic`, unless they are said to be over banks."""

    def __init__(self, formulas: RunFormulas, sites: Sequence[Site] = ()) -> None:
        self.formulas = formulas
        self.sites = sites
        self.changeovers = list(formulas.changeovers())
        logic, self.root = lumped(formulas.logic, self._everything(), across_blocks=False)
        self.coupling = Coupling(logic, self.root)
        #: Those of a bank that have failed are taken to be its first.
        self._leaves: dict[Part | Switch, Working | Switch] = {}
        for unit in self.coupling.units:
            if isinstance(unit, Switch):
                self._leaves[unit] = unit
                continue
            for earlier, member in enumerate(unit.members):
                self._leaves[member] = Working(unit, unit.size - earlier)

    def _everything(self) -> int:
        """All that the scenario needs, in series with any part that it uses but can do without."""
        formulas, logic = self.formulas, self.formulas.logic
        wanted = [formulas.root, *(site.requirement for site in self.sites)]
        known = set(logic.below(*wanted))
        others = [formulas.of[one] for one in formulas.nodes if isinstance(one, PerRun | Structure)]
        for changeover in self.changeovers:
            others += self._formulas_of(changeover)
        for formula in others:
            if formula in known:
                continue
            below = logic.below(formula)
            if any(number in logic.leaves and number not in known for number in below):
                wanted.append(formula)
            known.update(below)
        return logic.all(wanted)

    def over_banks(self, formula: int) -> int:
        into = self.coupling.logic
        return self.formulas.logic.rebuilt(formula, into, lambda one: into.leaf(self._leaves[one]))

    def units_of(self, *formulas: int) -> list[Unit]:
        leaves = self.formulas.logic.leaves_below(*formulas)
        return [unit_of(self._leaves[leaf]) for leaf in leaves]

    def of_spares_and_crews(self) -> list[Knot]:
        """Those whose parts wait, share crews or have failures that stay hidden."""
        knots = map(Knot, self._tied(self._judged_together))
        return [knot for knot in knots if any(map(self._is_dependent, knot.banks))]

    def _is_dependent(self, bank: Bank) -> bool:
        if self.coupling.waits(bank) or self.coupling.crews(bank) is not None:
            return True
        return bank.part.life.hides_failures

    def under_repair(self) -> list[Knot]:
        """Those where a repair can come before the whole fails; and any others with spares."""
        by_requirement: dict[int, list[Site]] = {}
        for site in self.sites:
            for requirement in self.formulas.logic.factors(site.requirement):
                by_requirement.setdefault(requirement, []).append(site)
        by_unit: dict[Unit, list[int]] = {}
        for requirement in by_requirement:
            by_unit.setdefault(self.units_of(requirement)[0], []).append(requirement)

        knots = []
        repaired: set[Unit] = set()
        for units in self._tied([*self._judged_together, *([one] for one in by_requirement)]):
            own: dict[int, list[Site]] = {}
            for unit in units:
                own |= {one: by_requirement[one] for one in by_unit.get(unit, ())}
            if self._gains_from_repair(Knot(units), own):
                knots.append(_with_requirements(units, own))
                repaired.update(units)
        spares = [knot for knot in self.of_spares_and_crews() if knot.units[0] not in repaired]
        return [*knots, *[knot for knot in spares if self._has_spares(knot)]]

    def _has_spares(self, knot: Knot) -> bool:
        return any(map(self.coupling.waits, knot.banks))

    def _gains_from_repair(self, knot: Knot, requirements: Iterable[int]) -> bool:
        """Not if each part is required on its own, for then its first failure counts."""
        if not any(bank.part.life.is_repaired for bank in knot.banks):
            return False
        leaves = self.formulas.logic.leaves
        required = [leaves.get(one) for one in requirements]
        return None in required or len(required) < sum(bank.size for bank in knot.banks)

    @cached_property
    def _judged_together(self) -> list[list[int]]:
        """Formulas whose parts a run cannot tell apart: a cluster's, and those around a switch."""
        formulas = self.formulas
        groups = [[formulas.of[node]] for node in formulas.nodes if isinstance(node, PerRun)]
        return groups + [self._formulas_of(changeover) for changeover in self.changeovers]

    def _formulas_of(self, changeover: Changeover) -> list[int]:
        inside = self.formulas.inside[changeover.structure]
        return [changeover.is_sound, *(inside[number] for number in changeover.watched)]

    def _tied(self, groups: list[list[int]]) -> list[list[Unit]]:
        """The units in sets that split no cluster, and none of these groups of formulas."""
        ties: dict[Unit, list[Hashable]] = {}
        for unit, cluster in self.coupling.cluster.items():
            ties[unit] = [cluster[0]]
        for number, group in enumerate(groups):
            for unit in self.units_of(*group):
                ties[unit].append(number)
        return connected(ties)

    def claims(self) -> Iterator[Claim]:
        """All that a run may ask about the present state."""
        for node in self.formulas.nodes:
            if isinstance(node, PerRun):
                yield Claim(self.formulas.of[node])
        for changeover in self.changeovers:
            is_sound, *watched = self._formulas_of(changeover)
            yield Claim(is_sound)
            yield from (Claim(formula, is_denied=True) for formula in watched)


def _with_requirements(units: list[Unit], sites: dict[int, list[Site]]) -> Knot:
    """A frozen state shows what failed, and takes fewer states than a memory does."""
    vital, others = [], []
    places = set()
    for requirement, its_sites in sites.items():
        if any(site.is_vital for site in its_sites):
            vital.append(requirement)
        else:
            others.append(requirement)
            places.add(frozenset((site.node, site.gate) for site in its_sites))
    are_decisive = all(site.is_decisive for site in chain.from_iterable(sites.values()))
    if not vital and len(places) == 1 and are_decisive:  # a run needs all of them or none
        return Knot(units, fatal=others, counts_repair=True)
    return Knot(units, vital, others, is_vital=bool(vital), counts_repair=True)
