"""Names without ids, for the keys of parameter files.

Elsewhere an unnamed element goes by its id. Here it is described, as in "the internal action".
"""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.reader import PcmReader
from umlrel.model.patterns import lazy_pattern

#: What joins the names of several elements into one.
_JOINT = lazy_pattern(r"(::|/| -> | - )")
_WORD_START = lazy_pattern(r"(?<=[a-z])(?=[A-Z])")
_INTERFACE_FEATURES = (
    "requiredInterface__OperationRequiredRole",
    "requiredInterface__InfrastructureRequiredRole",
)


def names_without_ids(
    name: str, qualified: str, aliases: Sequence[str], reader: PcmReader
) -> tuple[str, ...]:
    """An element's names, the most readable first and the qualified one last."""
    full = _described(qualified, reader)
    if _described(name, reader) != name:  # a description says little without its owners
        plain = [alias for alias in aliases if _described(alias, reader) == alias]
        return (*plain, full)
    return (name, *(_described(alias, reader) for alias in aliases), full)


def _described(name: str, reader: PcmReader) -> str:
    """A name with a description in place of each id."""
    pieces = []
    for piece in _JOINT.split(name):
        if piece in reader.unnamed:
            pieces.append(_description(reader.unnamed[piece], reader))
        else:
            pieces.append(piece)
    return "".join(pieces)


def _description(unnamed: EObject, reader: PcmReader) -> str:
    """Such as "the internal action", or "the role that requires 'Bank'"."""
    for feature in _INTERFACE_FEATURES:
        interface = getattr(unnamed, feature, None)
        if interface is not None and reader.name(interface) not in reader.unnamed:
            return f"the role that requires '{reader.name(interface)}'"
    return "the " + _WORD_START.sub(" ", reader.stated_type(unnamed)).lower()
