"""Names that tell same-named scenarios apart."""

from __future__ import annotations

from collections.abc import Iterable

from umlrel.model.elements import Element


def titles(elements: Iterable[Element]) -> dict[Element, str]:
    """Each name, with as many of its owners as tell it from its namesakes; else with a number."""
    by_name: dict[str, list[Element]] = {}
    for element in elements:
        by_name.setdefault(element.name, []).append(element)
    found: dict[Element, str] = {}
    for namesakes in by_name.values():
        found.update(zip(namesakes, _numbered(_shortest_tails(namesakes)), strict=True))
    return found


def _shortest_tails(namesakes: list[Element]) -> list[str]:
    """The shortest endings of their qualified names that tell as many apart as the whole names."""
    paths = [_path(element) for element in namesakes]
    length = 1
    while len({path[-length:] for path in paths}) < len(set(paths)):
        length += 1
    return ["::".join(path[-length:]) for path in paths]


def _path(element: Element) -> tuple[str, ...]:
    """Its owners' names, and its own, which may itself hold `::`."""
    owners = element.qualified_name.removesuffix(element.name).split("::")
    return (*filter(None, owners), element.name)


def _numbered(names: list[str]) -> list[str]:
    found = []
    for position, name in enumerate(names):
        if names.count(name) > 1:
            found.append(f"{name} #{names[:position].count(name) + 1}")
        else:
            found.append(name)
    return found
