"""The kinds of block. A block is either a name, or a mapping with its kind as the only key."""

from __future__ import annotations

from umlrel.model.diagnostics import listing
from umlrel.parameters.yaml.nodes import YamlNode

#: The gates of a block diagram.
STRUCTURAL_KINDS = (
    "series",
    "layered",
    "parallel",
    "redundant",
    "k_of_n",
    "fault_tolerant",
    "branch",
    "star",
    "network",
)
#: These execute their components, and each execution can fail.
EXECUTING_KINDS = (
    "chain",
    "sequence",
    "concurrent",
    "call_and_return",
    "loop",
    "style",
    "operation",
    "optional",
    "one_of",
    "retry",
    "harmless",
    "fallback",
)
#: The keys that lead from a block to the one block that it is about.
_INWARD = ("retry", "harmless", "fallback", "optional", "loop", "block", "operation", "component")
KINDS = (*STRUCTURAL_KINDS, *EXECUTING_KINDS)


def kind_and_content(block: YamlNode, fields: dict[str, YamlNode]) -> tuple[str, YamlNode]:
    """The only one of a block's `fields`."""
    if len(fields) != 1:
        problem = f"must have exactly one kind of block, not {len(fields)}"
        raise block.refuse(problem, f"use one of {listing(KINDS, len(KINDS))}")
    return next(iter(fields.items()))


def label_of(block: YamlNode, otherwise: str) -> str:
    """A block's name, or `otherwise` for one that is written out in place."""
    return otherwise if block.is_mapping else block.text()


def subject_of(block: YamlNode, otherwise: str) -> str:
    """As `label_of`, but it looks into retries, loops and the like for the name of their block."""
    while block.is_mapping:
        inner = [value for key, value in block.pairs() if key.text() in _INWARD]
        if not inner:
            return otherwise
        block = inner[0]
    return otherwise if block.is_list or block.empty else block.text()
