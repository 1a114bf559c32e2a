"""Surrounds one execution with the component's hosts, replicas, backups and variants."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from umlrel.binding.lifetimes import Lifetimes
from umlrel.binding.values import Values
from umlrel.model.behaviours import SKIP, Behaviour, Cause, Nature, PerRun, Step, sequence
from umlrel.model.design import Model, Placement
from umlrel.model.diagnostics import Log, error, listing
from umlrel.model.elements import Element
from umlrel.model.gates import Gates
from umlrel.model.values.expressions import Expression, Operation, Parameter, complement, span
from umlrel.model.values.quantities import LIFETIME, REDUNDANCY


class Work(NamedTuple):
    """One execution, as a single copy would do it."""

    #: The component, after the roles that stand for it.
    identity: tuple[Element, ...]
    #: Everything that may say where it runs, most specific first.
    holders: tuple[Element, ...]
    block: Element
    reliability: Expression | None
    nature: Nature


class Copies:
    def __init__(
        self,
        model: Model,
        values: Values,
        lifetimes: Lifetimes,
        alone: Callable[[Element, Log], Work],
    ) -> None:
        self._model = model
        self._values = values
        self._lifetimes = lifetimes
        self._alone = alone
        self._built: dict[object, tuple[Behaviour, Log]] = {}
        self._open: list[Element] = []
        quantities = {*LIFETIME, *REDUNDANCY}
        #: The elements for which an execution is more than one step.
        self._special = {element for element, quantity in model.values if quantity in quantities}
        self._special.update(model.placements, model.backups, model.variants)

    def execution(self, work: Work, log: Log) -> Behaviour:
        if self._special.isdisjoint(work.holders):
            first = work.holders[0]
            return self._step(
                work, work.reliability, "", first.name if first.kind == "step" else ""
            )
        work = work._replace(
            holders=tuple(holder for holder in work.holders if holder in self._special)
        )
        return self._shared(work, log, lambda own_log: self._group(work, own_log))

    def _shared(self, key: object, log: Log, build: Callable[[Log], Behaviour]) -> Behaviour:
        """One object for one thing, which is what makes a host the same host all through a run."""
        if key not in self._built:
            own_log = Log()
            self._built[key] = build(own_log), own_log
        log.extend(self._built[key][1])
        return self._built[key][0]

    def _step(
        self, work: Work, reliability: Expression | None, label: str, title: str = ""
    ) -> Behaviour:
        cause = Cause("component", work.identity[-1].name)
        return (
            SKIP
            if reliability is None
            else Step(work.block, reliability, cause, work.nature, label, title)
        )

    def _group(self, work: Work, log: Log) -> Behaviour:
        variants = self._model.variants.get(work.identity[-1])
        if variants is None:
            return self._with_backups(work, log)
        group, gates = variants.group, Gates()
        members = [
            work if member is work.identity[-1] else self._alone(member, log)
            for member in variants.members
        ]
        required = self._required(
            [group], len(members), f"'{group.name}' has {len(members)} variants"
        )
        if len(members) > 1 and not self._values.given(group, "required"):
            message = f"'{group.name}' has no FTlevel; one of its {len(members)} variants is taken to be enough"
            log.assume(
                "required-one",
                message,
                group.location,
                "set FTlevel to the number that must succeed",
            )
        leaves = [gates.leaf(self._with_backups(member, log)) for member in members]
        needed = [gates.vote(required, leaves, self._detection([group], log))]
        needed += [
            gates.leaf(self._with_backups(self._alone(manager, log), log))
            for manager in variants.managers
        ]
        if common := self._values.get(group, "common_failure_probability"):
            own = work._replace(identity=(group,), block=group)
            needed.append(
                gates.leaf(
                    self._step(
                        own,
                        complement(common) if self._lifetimes.counts_runs else None,
                        "common cause",
                    )
                )
            )
        block = group if len(members) > 1 else work.block
        return gates.structure(gates.all(needed), block, Cause("group", group.name), work.nature)

    def _with_backups(self, work: Work, log: Log) -> Behaviour:
        component = work.identity[-1]
        if component in self._open or len(self._open) > 20:
            names = listing(element.name for element in self._open)
            raise error(
                "backup-cycle",
                f"{names} back each other up in a circle",
                component.location,
                "list all the backups under the primary",
            )
        backups = self._model.backups.get(component, ())
        placements = self._placements(work)
        copies = self._count(work.identity, placements, log)
        if copies == 1 and not backups:
            self._required(work.identity, 1, f"'{component.name}' has 1 replica")
            return self._copy(work, placements[0], "", None, log)
        gates = Gates()
        beta = self._values.strongest(work.identity, "common_cause")
        spread = [placements[number % len(placements)] for number in range(copies)]
        # Hosts that every replica needs stand before the group, where their failures get their own blame.
        outside = tuple(
            host for host in spread[0] if not backups and all(host in hosts for hosts in spread)
        )
        leaves = [
            gates.leaf(
                self._copy(
                    work,
                    tuple(h for h in hosts if h not in outside),
                    f"#{number}" if copies > 1 else "",
                    beta and complement(beta),
                    log,
                )
            )
            for number, hosts in enumerate(spread, 1)
        ]
        required = self._required(
            work.identity, copies, f"'{component.name}' has {copies} replicas"
        )
        detection = self._detection(work.identity, log)
        root = gates.vote(required, leaves, None if backups else detection)
        self._open.append(component)
        try:
            spares = [
                gates.leaf(self._with_backups(self._alone(backup, log), log)) for backup in backups
            ]
        finally:
            self._open.pop()
        root = gates.standby([root, *spares], detection)
        if beta:
            root = gates.all([gates.leaf(self._copy(work, (), "common cause", beta, log)), root])
        group = gates.structure(root, work.block, Cause("component", component.name), work.nature)
        return sequence([*(self.host(host, log) for host in outside), group])

    def _placements(self, work: Work) -> tuple[Placement, ...]:
        return next(
            (self._model.placements[h] for h in work.holders if h in self._model.placements), ((),)
        )

    def _count(
        self, identity: Sequence[Element], placements: tuple[Placement, ...], log: Log
    ) -> int:
        given = self._values.strongest(identity, "replicas")
        copies = _whole(given) if given else len(placements)
        if len(placements) > 1 and not (given and copies == len(placements)):
            log.assume(
                "replica-placement",
                f"'{identity[-1].name}' is deployed on {listing(hosts[0].name for hosts in placements)}; "
                + (
                    f"its {copies} replicas are dealt out in turn"
                    if given
                    else "it is taken to have a replica on each"
                ),
                identity[-1].location,
                "give it as many replicas as hosts, listing a host twice if it holds two",
            )
        return copies

    def _required(self, holders: Sequence[Element], available: int, what: str) -> int:
        given = self._values.strongest(holders, "required")
        if given and _whole(given) > available:
            message = f"{what}, but {_whole(given)} are required"
            raise error(
                "required-above-replicas",
                message,
                given.source,
                f"require at most {available}, or add more",
            )
        return _whole(given) if given else 1

    def _detection(self, holders: Sequence[Element], log: Log) -> Step | None:
        holder = self._values.holder(holders, "coverage")
        given = self._values.given(holder, "coverage")
        return (
            Step(holder, self._lifetimes.percentage(given, log), None, "detection")
            if holder and given
            else None
        )

    def _copy(
        self, work: Work, hosts: Placement, label: str, part: Expression | None, log: Log
    ) -> Behaviour:
        """One copy, with the `part` of the component's failures that is its own."""
        owner = self._values.holder(work.identity, *LIFETIME) or work.identity[-1]

        def alive(own_log: Log) -> Behaviour:
            chance = _portion(self._lifetimes.chance(work.identity, own_log), part)
            cause = Cause("component", work.identity[-1].name)
            return (
                SKIP
                if chance is None
                else PerRun((Step(owner, chance, cause, label=label),), owner, cause)
            )

        step = self._step(work, _portion(work.reliability, part), label)
        return sequence(
            [
                *(self.host(host, log) for host in hosts),
                self._shared((owner, label), log, alive),
                step,
            ]
        )

    def host(self, host: Element, log: Log) -> Behaviour:
        return self._shared(host, log, lambda own_log: self._build_host(host, own_log))

    def _build_host(self, host: Element, log: Log) -> Behaviour:
        chance = self._lifetimes.chance([host], log)
        if chance is None and self._lifetimes.counts_runs:
            chance = self._values.reliability([host])
        if chance is None:
            return SKIP
        cause, copies = Cause("host", host.name), self._count([host], ((),), log)
        required = self._required([host], copies, f"'{host.name}' has {copies} replicas")
        if copies == 1:
            return PerRun((Step(host, chance, cause),), host, cause)
        gates, beta = Gates(), self._values.get(host, "common_cause")
        own = _portion(chance, beta and complement(beta)) or chance
        leaves = [
            gates.leaf(Step(host, own, cause, label=f"#{number + 1}")) for number in range(copies)
        ]
        needed = [gates.vote(required, leaves, self._detection([host], log))]
        if beta:
            needed.append(
                gates.leaf(Step(host, Operation("^", (chance, beta)), cause, label="common cause"))
            )
        return PerRun((gates.structure(gates.all(needed), host, cause),), host, cause)


def _whole(parameter: Parameter) -> int:
    return int(span(parameter).lower)


def _portion(chance: Expression | None, part: Expression | None) -> Expression | None:
    """The chance of escaping a part of the failures, as the beta factor splits a failure rate."""
    return chance if chance is None or part is None else Operation("^", (chance, part))
