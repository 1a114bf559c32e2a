"""A call tree as a text model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.counting.tally import SEEN
from umlrel.estimation.fitting.call_tree import CallTree, Routine, Site, callees_first, is_recursive
from umlrel.estimation.fitting.choices import chance_of
from umlrel.estimation.fitting.entries import Demand, Profile
from umlrel.estimation.writing.calls import Calls
from umlrel.estimation.writing.outline import (
    Noted,
    Value,
    adding_up_to_one,
    chance_value,
    comment_line,
    out_of,
    section,
)
from umlrel.estimation.writing.values import COMPONENTS, CONNECTORS, evidence, heading
from umlrel.model.version import TEXT_MODEL_FORMAT
from umlrel.results.estimates import DataSummary

_BLOCKS = "What each operation calls. A failed call fails its caller, unless it says otherwise."
_SCENARIOS = "Where requests arrive, and each one's share of them."
#: So many attempts are shown one by one.
_ATTEMPTS_SHOWN = 5
#: With more call sites, branches are plain numbers. A distribution for each would make an
#: analysis take minutes.
_MANY_SITES = 500


def text_model(
    tree: CallTree, profile: Profile, titles: Mapping[Operation, str], data: DataSummary
) -> str:
    routines = tree.reached_from([*profile.requests, *profile.background])
    services = dict.fromkeys(routine.operation.service for routine in routines)
    blocks = _Blocks(tree, routines, services)
    lines = heading(data, TEXT_MODEL_FORMAT)
    lines += section("components", {name: _component(tree, name) for name in services}, COMPONENTS)
    for name, failures in tree.components.items():
        if failures and name not in services:
            remark = f"No request was seen to reach {name}: {evidence(failures, 'executions')}"
            lines.append(comment_line(remark, 1))
    lines += section("connectors", _connectors(tree, routines), CONNECTORS)
    lines += section("scenarios", _scenarios(profile, titles, blocks.names), _SCENARIOS)
    lines += section("blocks", blocks.all(), _BLOCKS)
    return "\n".join(lines) + "\n"


def scenario_titles(profile: Profile, chosen: Mapping[Operation, str]) -> dict[Operation, str]:
    """The user's choice; else an operation's own name, unless another service has it too."""
    operations = [*profile.requests, *profile.background]
    uses = Counter(operation.name for operation in operations)
    wanted = {}
    for operation in operations:
        is_clear = operation.name and uses[operation.name] == 1
        wanted[operation] = operation.name if is_clear else str(operation)
    return _distinct({**wanted, **chosen}, taken=())


def _distinct(wanted: Mapping[Operation, str], taken: Iterable[str]) -> dict[Operation, str]:
    used = set(taken)
    names = {}
    for operation, name in wanted.items():
        chosen = name
        number = 1
        while chosen in used:
            number += 1
            chosen = f"{name} #{number}"
        used.add(chosen)
        names[operation] = chosen
    return names


def _component(tree: CallTree, service: str) -> Value:
    failures = tree.components[service]
    if not failures:
        return Noted(None, "the data cannot say")
    return Noted(tree.success(failures), evidence(failures, "executions"))


def _connectors(tree: CallTree, routines: Sequence[Routine]) -> list[Value]:
    used = set()
    for routine in routines:
        for site in routine.all_sites():
            used.add((routine.operation.service, site.target.operation.service))
    connectors: list[Value] = []
    for (caller, callee), failures in tree.failing_connectors.items():
        if (caller, callee) in used:
            fields: Value = {"from": caller, "to": callee, "reliability": tree.success(failures)}
            connectors.append(Noted(fields, evidence(failures, "calls")))
    return connectors


def _scenarios(
    profile: Profile, titles: Mapping[Operation, str], blocks: Mapping[Operation, str]
) -> dict[str, Value]:
    scenarios: dict[str, Value] = {}
    shares = adding_up_to_one([demand.weight for demand in profile.requests.values()])
    for (operation, demand), share in zip(profile.requests.items(), shares, strict=True):
        fields: Value = {"block": blocks[operation], "share": share}
        scenarios[titles[operation]] = Noted(fields, _runs(demand, "requests"))
    for operation, demand in profile.background.items():
        remark = f"{_runs(demand, 'messages')}; no request waits for them"
        scenarios[titles[operation]] = Noted({"block": blocks[operation], "share": 0}, remark)
    return scenarios


def _runs(demand: Demand, noun: str) -> str:
    if demand.failed:
        return f"{out_of(demand.failed)} {noun} failed"
    return f"{demand.runs[SEEN].sum():,.0f} {noun}"


class _Blocks:
    """One named block for each operation."""

    def __init__(self, tree: CallTree, routines: Sequence[Routine], taken: Iterable[str]) -> None:
        self._tree = tree
        self._routines = routines
        self._is_large = sum(len(routine.sites) for routine in routines) > _MANY_SITES
        self._recursive: set[Routine] = set()
        for group in callees_first(routines):
            if is_recursive(group):
                self._recursive.update(group)
        wanted = {routine.operation: str(routine.operation) for routine in routines}
        self.names = _distinct(wanted, [*taken, "end"])

    def all(self) -> dict[str, Value]:
        blocks: dict[str, Value] = {}
        for routine in self._routines:
            blocks[self.names[routine.operation]] = {"operation": self._operation(routine)}
        return blocks

    def _operation(self, routine: Routine) -> Value:
        fields: dict[str, Value] = {"component": routine.operation.service}
        if routine.exposure != 1:
            remark = f"times the component's failure rate: {out_of(routine.own_failures)} failed"
            fields["exposure"] = Noted(routine.exposure, remark)
        calls = Calls(
            routine,
            visit=lambda stretch: self._visit(routine.sites[stretch.target]),
            name=lambda stretch: self.names[stretch.target.operation],
            # A distribution reaches up to 1, where a recursion would never end.
            has_plain_branches=self._is_large or routine in self._recursive,
        ).blocks()
        if calls:
            remark = "a call always failed, so what would follow it is not known"
            fields["calls"] = Noted(calls, remark if routine.dead_ends else "")
        return fields

    def _visit(self, site: Site) -> Value:
        if not site.target.waits:
            # What the message sets off is a scenario of its own.
            return Noted({"harmless": site.target.operation.service}, "nothing waits for it")
        block = self._with_fallback(site)
        if not site.is_survived:
            return block
        survived = site.fatal.seen_trials - site.fatal.seen_events
        fields = {"probability": self._tree.survival(site), "block": block}
        remark = f"{survived:,} of {site.fatal.seen_trials:,} failures were survived"
        return Noted({"harmless": fields}, remark)

    def _with_fallback(self, site: Site) -> Value:
        block = self._with_retries(site)
        if not site.fallback:
            return block
        fields = {"block": block, "otherwise": self._with_fallback(site.fallback)}
        if site.fell_back.estimate < 1:
            fields["probability"] = chance_value(chance_of(site.fell_back))
        return Noted({"fallback": fields}, f"after {out_of(site.fell_back)} failures")

    def _with_retries(self, site: Site) -> Value:
        name = self.names[site.target.operation]
        if site.attempts < 2:
            return name
        fields: dict[str, Value] = {"block": name, "attempts": site.most_attempts}
        if site.retried.estimate < 1:
            fields["probability"] = chance_value(chance_of(site.retried))
        if site.exposures:
            fields["exposure"] = list(site.exposures)
        failed = ", then ".join(map(out_of, site.by_attempt[:_ATTEMPTS_SHOWN]))
        return Noted({"retry": fields}, f"failed attempts: {failed}")
