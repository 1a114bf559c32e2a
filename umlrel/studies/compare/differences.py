"""The values in which two designs differ. Elements are matched by kind and name, since the models may be two files."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from umlrel.model.design import SYSTEM, Model
from umlrel.model.elements import Element
from umlrel.model.values.expressions import Parameter, show
from umlrel.model.values.quantities import BUDGET, REQUIREMENTS

_IRRELEVANT = (*REQUIREMENTS, *BUDGET, "cost", "weight", "max_replicas")

_Values = dict[tuple[Element, str], Parameter]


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
    """Those of the elements, then the new connectors, then those of the variables."""
    olds, news = _by_key(old), _by_key(new)
    pairs = [(element, news[key]) for key, element in olds.items() if key in news]
    # An element that only the second design has, such as a new backup, is brought along as it is.
    same = {element: olds.get(key, element) for key, element in news.items()}
    known = set(olds.values())
    added = {slot: value for slot, value in new.values.items() if same.get(slot[0]) not in known}
    return [
        *_of_elements(old, new, pairs, same, added),
        *_of_connectors(old, new, same, added),
        *_of_variables(old, new),
    ]


def _of_elements(
    old: Model,
    new: Model,
    pairs: list[tuple[Element, Element]],
    same: dict[Element, Element],
    added: _Values,
) -> Iterator[Difference]:
    """`same` gives the element of the first design that stands for each of the second."""
    old_values, new_values = _by_element(old), _by_element(new)
    for element, counterpart in pairs:
        given = new_values.get(counterpart, {})
        texts = list(_changed_values(old_values.get(element, {}), given))
        hosts = tuple(
            tuple(same[host] for host in place) for place in new.placements.get(counterpart, ())
        )
        if hosts != old.placements.get(element, ()):
            texts.append("other hosts")
        backups = tuple(same[backup] for backup in new.backups.get(counterpart, ()))
        if backups != old.backups.get(element, ()):
            texts.append("other backups")
        if texts:
            change = partial(_with_element, element, given, hosts, backups, added)
            yield Difference(element.name, ", ".join(texts), change)


def _by_element(model: Model) -> dict[Element, dict[str, Parameter]]:
    """The values that bear on reliability, by element and quantity."""
    found: dict[Element, dict[str, Parameter]] = {}
    for (element, quantity), parameter in model.values.items():
        if quantity not in _IRRELEVANT:
            found.setdefault(element, {})[quantity] = parameter
    return found


def _changed_values(old: dict[str, Parameter], new: dict[str, Parameter]) -> Iterator[str]:
    for quantity in old | new:
        absent = "1" if quantity == "replicas" else "none"
        before, after = _written(old.get(quantity), absent), _written(new.get(quantity), absent)
        if before != after:
            yield _step(quantity.replace("_", " "), before, after)


def _of_connectors(
    old: Model, new: Model, same: dict[Element, Element], added: _Values
) -> Iterator[Difference]:
    links = {
        (same[first], same[second]): same[link] for (first, second), link in new.connectors.items()
    }
    for link in dict.fromkeys(
        link for pair, link in links.items() if old.connectors.get(pair) is not link
    ):
        ends = {pair: link for pair in links if links[pair] is link}
        yield Difference(link.name, "a new connector", partial(_with_connector, ends, added))


def _of_variables(old: Model, new: Model) -> Iterator[Difference]:
    for name, value in new.variables.items():
        if name in old.variables and _written(value) != _written(old.variables[name]):
            text = _step("value", _written(old.variables[name]), _written(value))
            yield Difference(f"${name}", text, partial(_with_variables, {name: value}))


def _with_element(
    element: Element,
    given: dict[str, Parameter],
    hosts: tuple[tuple[Element, ...], ...],
    backups: tuple[Element, ...],
    added: _Values,
    model: Model,
) -> Model:
    values = {slot: value for slot, value in model.values.items() if slot[0] is not element}
    values |= added | {(element, quantity): parameter for quantity, parameter in given.items()}
    placements = {
        part: found for part, found in {**model.placements, element: hosts}.items() if found
    }
    return replace(
        model, values=values, placements=placements, backups={**model.backups, element: backups}
    )


def _with_connector(
    pairs: dict[tuple[Element, Element], Element], added: _Values, model: Model
) -> Model:
    return replace(
        model, values={**model.values, **added}, connectors={**model.connectors, **pairs}
    )


def _with_variables(variables: dict[str, Parameter | None], model: Model) -> Model:
    return replace(model, variables={**model.variables, **variables})
