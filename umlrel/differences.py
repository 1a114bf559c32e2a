"""The values in which two designs differ. Elements are matched by kind and name, since the models may be two files."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial

from umlrel.model.design import SYSTEM, Model
from umlrel.model.elements import Element
from umlrel.model.expressions import Parameter, show
from umlrel.model.quantities import BUDGET, REQUIREMENTS

_IRRELEVANT = (*REQUIREMENTS, *BUDGET, "cost", "weight", "max_replicas")


@dataclass(frozen=True)
class Difference:
    name: str
    description: str
    #: Makes this one change in the first design.
    apply: Callable[[Model], Model]


def _by_key(model: Model) -> dict[Hashable, Element]:
    found: dict[Hashable, Element] = {}
    counts: dict[Hashable, int] = {}
    for element in (SYSTEM, *model.elements):
        name = element.kind, element.name
        counts[name] = counts.get(name, 0) + 1
        found[name, counts[name]] = element
    return found


def _written(parameter: Parameter | None, absent: str = "none") -> str:
    return f"{show(parameter.value)} {parameter.unit}".strip() if parameter else absent


def _step(what: str, before: str, after: str) -> str:
    return f"{what} {before} -> {after}" if len(before + after) < 60 else f"another {what}"


def differences(old: Model, new: Model) -> list[Difference]:
    mine, theirs = _by_key(old), _by_key(new)
    # An element that only the second design has, such as a new backup, is brought along as it is.
    same = {element: mine.get(key, element) for key, element in theirs.items()}
    own = set(mine.values())
    added = {slot: value for slot, value in new.values.items() if same.get(slot[0]) not in own}
    values: list[dict[Element, dict[str, Parameter]]] = [{}, {}]
    for side, model in zip(values, (old, new), strict=True):
        for (element, quantity), parameter in model.values.items():
            if quantity not in _IRRELEVANT:
                side.setdefault(element, {})[quantity] = parameter
    found = []
    for key in (key for key in mine if key in theirs):
        before, after = values[0].get(mine[key], {}), values[1].get(theirs[key], {})
        pairs = {
            q: [_written(side.get(q), "1" if q == "replicas" else "none") for side in (before, after)]
            for q in before | after
        }
        texts = [_step(quantity.replace("_", " "), a, b) for quantity, (a, b) in pairs.items() if a != b]
        hosts = tuple(tuple(same[host] for host in hosts) for hosts in new.placements.get(theirs[key], ()))
        backups = tuple(same[backup] for backup in new.backups.get(theirs[key], ()))
        texts += ["other hosts"] * (hosts != old.placements.get(mine[key], ()))
        texts += ["other backups"] * (backups != old.backups.get(mine[key], ()))
        if texts:
            change = partial(_with_element, mine[key], after, hosts, backups, added)
            found.append(Difference(mine[key].name, ", ".join(texts), change))
    links = {(same[a], same[b]): same[link] for (a, b), link in new.connectors.items()}
    for link in dict.fromkeys(link for pair, link in links.items() if old.connectors.get(pair) is not link):
        ends = {pair: link for pair in links if links[pair] is link}
        found.append(Difference(link.name, "a new connector", partial(_with_connector, ends, added)))
    for name, value in new.variables.items():
        if name in old.variables and _written(value) != _written(old.variables[name]):
            text = _step("value", _written(old.variables[name]), _written(value))
            found.append(Difference(f"${name}", text, partial(_with_variables, {name: value})))
    return found


def _with_element(
    element: Element,
    given: dict[str, Parameter],
    hosts: tuple[tuple[Element, ...], ...],
    backups: tuple[Element, ...],
    added: dict[tuple[Element, str], Parameter],
    model: Model,
) -> Model:
    values = {slot: value for slot, value in model.values.items() if slot[0] is not element}
    values |= added | {(element, quantity): parameter for quantity, parameter in given.items()}
    placements = {part: found for part, found in {**model.placements, element: hosts}.items() if found}
    return replace(model, values=values, placements=placements, backups={**model.backups, element: backups})


def _with_connector(
    pairs: dict[tuple[Element, Element], Element], added: dict[tuple[Element, str], Parameter], model: Model
) -> Model:
    return replace(model, values={**model.values, **added}, connectors={**model.connectors, **pairs})


def _with_variables(variables: dict[str, Parameter | None], model: Model) -> Model:
    return replace(model, variables={**model.variables, **variables})
