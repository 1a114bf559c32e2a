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
EXECUTING_KINDS = ("chain", "sequence", "concurrent", "call_and_return", "loop", "style")
KINDS = (*STRUCTURAL_KINDS, *EXECUTING_KINDS)


def kind_and_content(block: YamlNode, fields: dict[str, YamlNode]) -> tuple[str, YamlNode]:
    """The only one of a block's `fields`."""
    if len(fields) != 1:
        problem = f"must have exactly one kind of block, not {len(fields)}"
        raise block.refuse(problem, f"use one of {listing(KINDS, 20)}")
    return next(iter(fields.items()))


def label_of(block: YamlNode, otherwise: str) -> str:
    """A block's name, or `otherwise` for one that is written out in place."""
    return otherwise if block.is_mapping else block.text()
