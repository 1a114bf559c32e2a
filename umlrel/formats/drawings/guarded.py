"""Guards in a tool's project file, whose percentages and counts are values as they are in text."""

from __future__ import annotations

from umlrel.formats.drawings import guards
from umlrel.uml.builder import UmlBuilder
from umlrel.uml.builder.draft import Target
from umlrel.uml.builder.interactions import FragmentBuilder, SequenceBuilder

_CHOICES = ("alt", "opt", "break")


def read_branch(text: str) -> guards.Guard:
    """A guard without a value stays as it is written, to name its branch as in an export."""
    guard = guards.read_guard(text)
    return guard if guard.probability else guards.Guard(text)


def add_probability(builder: UmlBuilder, branch: Target, guard: guards.Guard) -> None:
    if guard.probability:
        builder.values(branch, probability=guard.probability)


def add_operand(builder: UmlBuilder, fragment: FragmentBuilder, text: str) -> SequenceBuilder:
    """The next operand of a fragment, with the values in its guard."""
    guard = _read_operand(fragment, text)
    operand = fragment.operand(guard.label, guard.bounds)
    add_probability(builder, operand, guard)
    return operand


def _read_operand(fragment: FragmentBuilder, text: str) -> guards.Guard:
    operator = str(fragment.element.interactionOperator)
    if operator in _CHOICES:
        return read_branch(text)
    if operator == "loop" and not fragment.element.operand:  # only the first has the bounds
        guard = guards.read_loop_guard(text)
        if guard.probability or guard.bounds:
            return guard
    return guards.Guard(text)
