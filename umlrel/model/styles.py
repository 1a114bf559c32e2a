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
from umlrel.model.values.expressions import ONE, Parameter, show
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
        """The block diagram leaves out whoever asks for the transaction, and the returns from calls."""
        call, back = self._call, self._return
        match style:
            case "repository":
                return sequence([call("component"), call("repository", "infrastructure")])
            case "blackboard":
                control, board = ((label, "infrastructure") for label in ("control", "blackboard"))
                return sequence(
                    [
                        call(*control),
                        call(*board),
                        back(control[0]),
                        call("knowledge source"),
                        back(board[0]),
                    ]
                )
            case "pipe-and-filter":
                return self._several("filter", self._number("components"))
            case "layered":
                layers = self._number("components")
                return sequence(
                    [self._several("layer", layers), self._returns("layer", layers - 1)]
                )
            case "implicit-invocation":
                return sequence(
                    [
                        call("announcer", aside=True),
                        call("dispatcher", "infrastructure"),
                        call("listener"),
                    ]
                )
            case "client-server":
                return self._served([])
            case "broker":
                return self._served(["client proxy", "broker", "server proxy"])
        return self._objects()

    def _served(self, middle: list[str]) -> Behaviour:
        servers = self._number("components") * self._number("server_share")
        there = [
            self._call("client", aside=True),
            *(self._call(label, "infrastructure") for label in middle),
        ]
        there += [self._several("server part", servers), self._call("repository", "infrastructure")]
        returns = [
            self._returns("server part", servers),
            *map(self._return, [*reversed(middle), "client"]),
        ]
        return sequence(there + returns)

    def _objects(self) -> Behaviour:
        common = self._number("components") * _CLASSES_PER_COMPONENT * self._number("common_share")
        if common < 1:
            message = f"with {show(common)} common classes, object-oriented is taken to have no returns, not fewer than none"
            self._log.assume("style-returns", message, self._place)
        use_cases: Behaviour = SKIP
        if "use_cases" in self._given:
            gates, classes = Gates(), self._number("use_case_classes")
            cases = [
                self._several(f"use case {n + 1} class", classes)
                for n in range(int(self._number("use_cases")))
            ]
            use_cases = gates.structure(
                gates.any([gates.leaf(case) for case in cases]), self._element("use cases")
            )
        return sequence(
            [
                self._several("class", common),
                use_cases,
                self._returns("class", max(common - 1, Decimal(0))),
            ]
        )

    def _option(self, name: str) -> Parameter:
        if name in self._given:
            return self._given[name]
        quantity, default, meaning = OPTIONS[name]
        self._log.assume(
            "style-default",
            f"{meaning} is taken to be {default}",
            self._place,
            f"give --{name.replace('_', '-')}, or in a text model {name}",
        )
        return Parameter(name, quantity, Decimal(default or 0), self._place)

    def _number(self, name: str) -> Decimal:
        given = self._option(name)
        if not isinstance(given.value, Decimal):
            raise error(
                "value-unreadable",
                f"{name} shapes the style, so it must be one number",
                given.source,
                "give a number",
            )
        number = in_standard_unit(given).value
        assert isinstance(number, Decimal)
        return number

    def _execute(self, label: str, option: str, returning: bool, aside: bool) -> Behaviour:
        """Components of one sort share one parameter, unless a parameter file gives one its own."""
        component = self._element(label)
        shared = self._element(
            {"reliability": "components", "return_reliability": "returns"}.get(option, option)
        )
        given = self._option(option)
        self.values.setdefault((shared, given.quantity), replace(given, name=shared.name))
        groups = ((shared,), (component,)) if returning else ((component,), (shared,))
        return Execute(component, groups, returning, aside=aside)

    def _call(self, label: str, option: str = "reliability", aside: bool = False) -> Behaviour:
        return self._execute(label, option, False, aside)

    def _return(self, label: str) -> Behaviour:
        return self._execute(label, "return_reliability", True, True)

    def _several(self, label: str, count: Decimal) -> Behaviour:
        return self._counted(label, count, self._call, True)

    def _returns(self, label: str, count: Decimal) -> Behaviour:
        return self._counted(label, count, self._return, False)

    def _counted(
        self, label: str, count: Decimal, make: Callable[[str], Behaviour], block: bool
    ) -> Behaviour:
        """The paper's counts may be fractional: the last component then counts in part."""
        parts = [make(f"{label} {number + 1}") for number in range(int(count))]
        if part := count % ONE:
            last = f"{label} {int(count) + 1}"
            parts.append(Repeat((make(last),), part, self._element(last) if block else None))
        return sequence(parts)
