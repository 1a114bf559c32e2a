"""Gives UML elements the values in a diagram's remarks and guards, and reports those it cannot."""

from __future__ import annotations

import re

from umlrel.formats.drawings import guards
from umlrel.formats.drawings.guards import Guard
from umlrel.formats.text_diagrams.diagrams import is_values
from umlrel.formats.text_diagrams.remarks import OF_DIAGRAMS, statements, unmarked_values
from umlrel.formats.text_diagrams.sketches import Item, Remark
from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.uml.builder import UmlBuilder
from umlrel.uml.builder.draft import DiagramBuilder, Target
from umlrel.uml.comments import VALUES_MARKER
from umlrel.uml.stereotypes import normal
from umlrel.uml.tag_reader import statement_fault

#: A line of a remark that lacks only the marker, or its colon.
_UNMARKED = re.compile(
    r"^[ \t]*(?:umlrel[ \t]+)?(?:(?P<branch>prob|probability)|(?:min_|return_)?reliability"
    r"|failure[_ ]probability|failure[_ ]rate|mttf|mtbf)[ \t]*[=:][ \t]*[\d.\[].{0,30}",
    re.IGNORECASE | re.MULTILINE,
)
#: A remark this short may be a bare number, for which UML's rules have their own options.
_LONGEST_NUMBER = 40


class Values:
    """For the elements of one diagram."""

    def __init__(self, builder: UmlBuilder, diagram: DiagramBuilder | None) -> None:
        """Without a `diagram`, what would count against that counts against the whole file."""
        self._builder = builder
        self._diagram = diagram
        self._log = diagram.log if diagram else builder.log

    def at(self, item: Item | Remark) -> None:
        """Say where the elements that are made next are written."""
        self._builder.at(item.location.line, item.location.file)

    def add_alias(self, element: Target, alias: str) -> None:
        if alias:
            self._builder.alias(element, alias)

    def add_remarks(self, element: Target, item: Item, is_shared: bool = False) -> None:
        """An element `is_shared` if other diagrams use it too, so its faults are theirs as well."""
        if not item.remarks:
            return
        has_values = any(map(is_values, item.remarks))
        for remark in item.remarks:
            self.at(remark)
            if is_values(remark):
                self._add_values(element, remark, is_shared)
            elif not has_values:
                self._add_prose(element, remark)
        if has_values:
            self._report_unmarked(item, is_shared)

    def add_guard(self, element: Target, guard: Guard, item: Item) -> None:
        """For an operand, an edge or a transition that a run may or may not take."""
        if guard.probability:
            self.at(item)
            self._builder.values(element, probability=guard.probability)
        elif number := guards.like_a_probability(guard.label):
            hint = "if it is one, end the guard with it in square brackets, as in 'in stock [90%]'"
            self.note_probability(number, guard.label, element, item, hint)

    def note_probability(
        self, number: str, label: str, element: Target, item: Item, hint: str
    ) -> None:
        """Report a number in a label, unless a comment gives the element its value."""
        if not _states(item, "prob"):
            message = f"{number} in '{label}' is not read as a probability"
            self._log.warn("probabilities-unused", message, self._place(item, element), hint)

    def note_count(self, number: str, label: str, element: Target, item: Item, hint: str) -> None:
        if not (_states(item, "count") or _states(item, "rep") or _states(item, "prob")):
            message = f"'{number}' in '{label}' is not read as a count"
            self._log.warn("count-unused", message, self._place(item, element), hint)

    def _place(self, item: Item | Remark, element: Target) -> Location:
        """With the element's id, a parameter file that gives it a value settles the warning."""
        return item.location._replace(element=self._builder.id_of(element))

    def _add_values(self, element: Target, remark: Remark, is_shared: bool) -> None:
        own = []
        for position, (name, content) in enumerate(statements(remark)):
            if self._diagram and normal(name) in OF_DIAGRAMS:
                statement = OF_DIAGRAMS[normal(name)].format(content)
                self._builder.comment(self._diagram, f"umlrel: {statement}")
            elif fault := statement_fault(name, content, position == 0, remark.location):
                self._report(fault, is_shared)
            elif name:
                own.append(f"{name} = {content}")
            elif own:  # prose after a value, which UML's rules search for another
                own.append(content)
        if own:
            self._builder.comment(element, "umlrel: " + "\n".join(own))

    def _report(self, fault: Diagnostic, is_shared: bool) -> None:
        log = self._builder.log if is_shared else self._log
        log.extend([fault])

    def _report_unmarked(self, item: Item, is_shared: bool) -> None:
        for line in unmarked_values(item):
            message = f"'{line.text}' is not read as a value"
            hint = "if it is one, start its own comment or note with 'umlrel:' too"
            fault = Diagnostic("warning", "value-ignored", message, line.location, hint)
            self._report(fault, is_shared)

    def _add_prose(self, element: Target, remark: Remark) -> None:
        if unmarked := _UNMARKED.search(remark.text):
            code = "probabilities-unused" if unmarked["branch"] else "reliabilities-unused"
            message = f"'{unmarked[0].strip()}' is not read as a value"
            hint = "if it is one, write it as in 'umlrel: reliability = 0.99'"
            self._log.warn(code, message, self._place(remark, element), hint)
        elif len(remark.text) <= _LONGEST_NUMBER and not VALUES_MARKER.search(remark.text):
            self._builder.comment(element, remark.text)


def _states(item: Item, name: str) -> bool:
    """Whether a value whose name starts like this is among the remarks on an item."""
    pattern = re.compile(rf"\b{name}\w*\s*=")
    return any(is_values(remark) and pattern.search(remark.text) for remark in item.remarks)
