"""One transaction in each of eight architectural styles, as a structure for the ordinary solvers.

The styles and the default figures are those of Jalili and Shahmohammadi's quantitative evaluation.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from umlrel.model.behaviours import SKIP, Behaviour, Repeat, sequence
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.drawn import Execute
from umlrel.model.elements import Element
from umlrel.model.gates import Gates
from umlrel.model.values.expressions import ONE, ZERO, Parameter, show
from umlrel.model.values.quantities import in_standard_unit

STYLES = (
    "repository",
    "blackboard",
    "pipe-and-filter",
    "layered",
    "implicit-invocation",
    "client-server",
    "broker",
    "object-oriented",
)


class Option(NamedTuple):
    quantity: str
    default: str | None
    meaning: str


OPTIONS = {
    "components": Option("replicas", "4", "the number of components in a transaction"),
    "reliability": Option("reliability", "0.98", "the reliability of a designed component"),
    "infrastructure": Option("reliability", "0.98", "the reliability of infrastructure"),
    "return_reliability": Option(
        "return_reliability", "0.99", "the reliability on return from a call"
    ),
    "server_share": Option(
        "probability", "0.5", "the share of a server's components that take part"
    ),
    "common_share": Option("probability", "0.2", "the share of classes that all use cases need"),
    "use_cases": Option("replicas", None, "the number of use cases, of which one must work"),
    "use_case_classes": Option("replicas", "3", "the number of classes of a use case's own"),
}
_CLASSES_PER_COMPONENT = 3
#: By option, the name of the element that holds its value for all components of that sort.
_SORTS = {
    "reliability": "components",
    "infrastructure": "infrastructure",
    "return_reliability": "returns",
}


class Style:
    """Builds behaviours from the given `OPTIONS`. `element` makes the component for a label."""

    def __init__(
        self,
        given: Mapping[str, Parameter],
        place: Location,
        element: Callable[[str], Element],
        log: Log,
    ) -> None:
        self._given = given
        self._place = place
        self._element = element
        self._log = log
        self.values: dict[tuple[Element, str], Parameter] = {}

    def behaviour(self, style: str) -> Behaviour:
        """A block diagram leaves out whoever asks for the transaction, and all returns."""
        match style:
            case "repository":
                parts = [self._call("component"), self._infrastructure("repository")]
            case "blackboard":
                parts = [
                    self._infrastructure("control"),
                    self._infrastructure("blackboard"),
                    self._return("control"),
                    self._call("knowledge source"),
                    self._return("blackboard"),
                ]
            case "pipe-and-filter":
                parts = [self._calls("filter", self._number("components"))]
            case "layered":
                layers = self._number("components")
                parts = [self._calls("layer", layers), self._returns("layer", layers - 1)]
            case "implicit-invocation":
                parts = [
                    self._call("announcer", aside=True),
                    self._infrastructure("dispatcher"),
                    self._call("listener"),
                ]
            case "client-server":
                parts = self._served(middleware=[])
            case "broker":
                parts = self._served(middleware=["client proxy", "broker", "server proxy"])
            case _:
                parts = self._object_oriented()
        return sequence(parts)

    def _served(self, middleware: list[str]) -> list[Behaviour]:
        """A client's request on its way to the server's repository, and back."""
        server_parts = self._number("components") * self._number("server_share")
        return [
            self._call("client", aside=True),
            *(self._infrastructure(label) for label in middleware),
            self._calls("server part", server_parts),
            self._infrastructure("repository"),
            self._returns("server part", server_parts),
            *(self._return(label) for label in reversed(middleware)),
            self._return("client"),
        ]

    def _object_oriented(self) -> list[Behaviour]:
        classes = self._number("components") * _CLASSES_PER_COMPONENT
        common = classes * self._number("common_share")
        if common < 1:
            message = (
                f"with {show(common)} common classes, "
                "object-oriented is taken to have no returns, not fewer than none"
            )
            self._log.assume("style-returns", message, self._place)
        use_cases = self._any_use_case()
        returns = max(common - 1, ZERO)
        return [self._calls("class", common), use_cases, self._returns("class", returns)]

    def _any_use_case(self) -> Behaviour:
        if "use_cases" not in self._given:
            return SKIP
        classes = self._number("use_case_classes")
        gates = Gates()
        leaves = []
        for number in range(1, int(self._number("use_cases")) + 1):
            leaves.append(gates.leaf(self._calls(f"use case {number} class", classes)))
        return gates.structure(gates.any(leaves), self._element("use cases"))

    def _option(self, name: str) -> Parameter:
        if name in self._given:
            return self._given[name]
        quantity, default, meaning = OPTIONS[name]
        message = f"{meaning} is taken to be {default}"
        hint = f"give --{name.replace('_', '-')}, or in a text model {name}"
        self._log.assume("style-default", message, self._place, hint)
        return Parameter(name, quantity, Decimal(default or 0), self._place)

    def _number(self, name: str) -> Decimal:
        given = self._option(name)
        if not isinstance(given.value, Decimal):
            message = f"{name} shapes the style, so it must be one number"
            raise error("value-unreadable", message, given.source, "give a number")
        number = in_standard_unit(given).value
        assert isinstance(number, Decimal)
        return number

    def _sort(self, option: str) -> Element:
        """Components of one sort share one parameter, unless a parameter file gives one its own."""
        sort = self._element(_SORTS[option])
        given = self._option(option)
        self.values.setdefault((sort, given.quantity), replace(given, name=sort.name))
        return sort

    def _call(self, label: str, option: str = "reliability", aside: bool = False) -> Behaviour:
        component = self._element(label)
        holders = ((component,), (self._sort(option),))
        return Execute(component, holders, aside=aside)

    def _infrastructure(self, label: str) -> Behaviour:
        return self._call(label, "infrastructure")

    def _return(self, label: str) -> Behaviour:
        component = self._element(label)
        holders = ((self._sort("return_reliability"),), (component,))
        return Execute(component, holders, returning=True, aside=True)

    def _calls(self, label: str, count: Decimal) -> Behaviour:
        return self._counted(label, count, self._call, are_blocks=True)

    def _returns(self, label: str, count: Decimal) -> Behaviour:
        return self._counted(label, count, self._return, are_blocks=False)

    def _counted(
        self, label: str, count: Decimal, make: Callable[[str], Behaviour], are_blocks: bool
    ) -> Behaviour:
        """The paper's counts may be fractional: the last component then counts in part."""
        whole = int(count)
        parts = [make(f"{label} {number}") for number in range(1, whole + 1)]
        if fraction := count % ONE:
            last = f"{label} {whole + 1}"
            body = make(last)
            block = self._element(last) if are_blocks else None
            parts.append(Repeat((body,), fraction, block))
        return sequence(parts)
