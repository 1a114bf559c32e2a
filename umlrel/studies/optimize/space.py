"""What can be chosen in a design: each part's replicas and alternatives, with their costs and weights."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from umlrel.binding import Binder
from umlrel.model.design import Model
from umlrel.model.diagnostics import Log, error, listing
from umlrel.model.elements import Element
from umlrel.model.values.expressions import ONE, Parameter, span
from umlrel.model.values.quantities import LIFETIME, overruled_by, rivals
from umlrel.parameters.entries import SECTIONS
from umlrel.parameters.names import Names
from umlrel.solve.knapsack import SLACK, Budget
from umlrel.studies.optimize.alternatives import relink

DEFAULT_MAX_REPLICAS = 10
#: What says how a part fails.
FAILING = (*rivals("reliability"), "return_reliability", *LIFETIME)
QUANTITIES = SECTIONS["components"].quantities
_UP_OR_DOWN = ("availability", *rivals("mttf"))
_TOTALS = ("cost", "weight")

#: The values of one element, by quantity.
Given = Mapping[str, Parameter]


class Option(NamedTuple):
    #: The part itself, or one of its alternatives.
    variant: Element
    replicas: int
    values: Given
    cost: float
    weight: float
    #: For a bound on what a part can reach, where its alternatives have other hosts.
    hostless: bool = False


class Space:
    """`parts` are those with something to choose; the totals of all else are `fixed`."""

    def __init__(
        self,
        model: Model,
        binder: Binder,
        used: set[str],
        limits: tuple[float, float],
        most: int | None,
        log: Log,
    ) -> None:
        self.model = model
        self._binder = binder
        #: That of what the search chooses, which outranks all else.
        self.rank = 1 + max((parameter.rank for parameter in model.values.values()), default=0)
        self._own: dict[Element, dict[str, Parameter]] = {}
        for (element, quantity), parameter in model.values.items():
            if (
                element.kind in ("component", "role", "host", "step")
                and element not in model.spares
            ):
                self._own.setdefault(element, {})[quantity] = parameter
        for element in model.alternatives:
            if element not in model.spares:
                self._own.setdefault(element, {})
        names = Names(model.elements)
        self.present = {
            element: self._option(element, values) for element, values in self._own.items()
        }
        self.parts = [e for e in self._own if (e.component or e).name in used and self._is_open(e)]
        self.names = [names.unique(part, [part.kind]) for part in self.parts]
        open_parts = set(self.parts)
        others = [option for element, option in self.present.items() if element not in open_parts]
        self.fixed = sum(option.cost for option in others), sum(option.weight for option in others)
        self.options = self._all_options(limits, most, log)
        tables = np.full((2, len(self.parts), max(map(len, self.options), default=1)), np.inf)
        for row, options in enumerate(self.options):
            tables[:, row, : len(options)] = [
                [o.cost for o in options],
                [o.weight for o in options],
            ]
        cost_room, weight_room = (
            limit * (1 + SLACK) - fixed for limit, fixed in zip(limits, self.fixed, strict=True)
        )
        self.budget = Budget(tables[0], tables[1], cost_room, weight_room)

    def _number(self, values: Given, quantity: str, default: float) -> float:
        return (
            float(span(self._binder.bound(values[quantity])).upper)
            if quantity in values
            else default
        )

    def _is_open(self, element: Element) -> bool:
        """Free replicas would simply be as many as allowed, so a part without a price stays as it is."""
        values = self._own[element]
        if element.kind == "step":  # it counts in the totals, but has no replicas of its own
            return False
        priced = element.kind != "host" and any(
            self._number(values, quantity, 0) for quantity in _TOTALS
        )
        return priced or "max_replicas" in values or bool(self.model.alternatives.get(element))

    def _option(self, variant: Element, values: Given) -> Option:
        replicas = int(
            self._number(values, "replicas", len(self.model.placements.get(variant, [()])))
        )
        cost, weight = (replicas * self._number(values, quantity, 0) for quantity in _TOTALS)
        return Option(variant, replicas, values, cost, weight)

    def _variants(self, part: Element) -> dict[Element, Given]:
        own = self._own[part]
        found: dict[Element, Given] = {}
        for other in self.model.alternatives.get(part, ()):
            given = {q: p for q in QUANTITIES if (p := self.model.values.get((other, q)))}
            if not given.keys() & FAILING:
                message = f"the alternative '{other.name}' has no reliability"
                raise error(
                    "alternative-incomplete", message, other.location, "give it one, or a lifetime"
                )
            replaced = overruled_by(given).union(_UP_OR_DOWN if given.keys() & _UP_OR_DOWN else ())
            kept = {q: p for q, p in own.items() if q not in replaced}
            # These say something about the part itself, so its alternative cannot inherit them.
            own_kind = (
                *_TOTALS,
                "return_reliability",
                *(rivals("mttr") if given.keys() & LIFETIME else ()),
            )
            if lacking := [quantity.replace("_", " ") for quantity in own_kind if quantity in kept]:
                message = (
                    f"the alternative '{other.name}' has no {lacking[0]}, but '{part.name}' has"
                )
                raise error(
                    "alternative-incomplete", message, other.location, f"give it a {lacking[0]} too"
                )
            found[other] = kept | {
                q: replace(p, name=part.name, rank=self.rank) for q, p in given.items()
            }
        # A part that has no reliability is only a place for its alternatives.
        return (
            found
            if found and not (own.keys() & FAILING or self.model.typed)
            else {part: own, **found}
        )

    def _all_options(
        self, limits: tuple[float, float], most: int | None, log: Log
    ) -> list[list[Option]]:
        variants = [self._variants(part) for part in self.parts]
        first = [
            [self._fewest(part, variant, values) for variant, values in found.items()]
            for part, found in zip(self.parts, variants, strict=True)
        ]
        least = np.array(
            [[min(o.cost for o in row), min(o.weight for o in row)] for row in first]
        ).reshape(-1, 2)
        spare = np.array(limits) * (1 + SLACK) - self.fixed - least.sum(axis=0)
        rows, capped = [], []
        for part, starts, floor in zip(self.parts, first, least, strict=True):
            row = list(starts)
            rows.append(row)
            for start in starts:
                stated = self._number(start.values, "max_replicas", 0)
                if 0 < stated < start.replicas:
                    message = f"'{part.name}' may have {stated:g} replicas, but {start.replicas} are required"
                    raise error(
                        "required-above-replicas",
                        message,
                        start.values["max_replicas"].source,
                        "allow more",
                    )
                ceiling = int(
                    stated or max(most or DEFAULT_MAX_REPLICAS, self.present[part].replicas)
                )
                # One past the ceiling, to learn whether it or the budget ends the row.
                for count in range(start.replicas + 1, ceiling + 2):
                    if (
                        np.array([start.cost, start.weight]) / start.replicas * count
                        > spare + floor
                    ).any():
                        break
                    if count <= ceiling:
                        row.append(self._with_replicas(part, start.variant, start.values, count))
                    elif not (stated or most):
                        capped.append(part)
        if capped:
            message = f"{listing(dict.fromkeys(p.name for p in capped))} may have up to {DEFAULT_MAX_REPLICAS} replicas"
            log.assume(
                "max-replicas",
                message,
                capped[0].location,
                "give 'max_replicas', or --max-replicas",
            )
        return rows

    def _fewest(self, part: Element, variant: Element, values: Given) -> Option:
        return self._with_replicas(part, variant, values, int(self._number(values, "required", 1)))

    def _with_replicas(self, part: Element, variant: Element, values: Given, count: int) -> Option:
        replicas = Parameter(part.name, "replicas", Decimal(count), part.location, rank=self.rank)
        return self._option(variant, {**values, "replicas": replicas})

    def perfect(self, row: int) -> Option:
        """An option that is at least as good as any of a part's."""
        part, most = self.parts[row], max(option.replicas for option in self.options[row])
        quantities = ("reliability", "availability", "required")
        values = {
            q: Parameter(part.name, q, ONE, part.location, rank=self.rank) for q in quantities
        }
        moves = any(
            other in self.model.placements for other in self.model.alternatives.get(part, ())
        )
        return self._with_replicas(part, part, values, most)._replace(hostless=moves)

    def trials(self) -> Iterator[list[Option]]:
        """A few designs that between them have each variant, with as many replicas as it may have."""
        rows = []
        for options in self.options:
            by_size = sorted(options, key=lambda option: option.replicas)
            rows.append(list({option.variant: option for option in by_size}.values()))
        for number in range(max(map(len, rows))):
            yield [row[min(number, len(row) - 1)] for row in rows]

    def applied(self, options: Iterable[Option]) -> Model:
        """The model with an option for each of the parts."""
        chosen = dict(zip(self.parts, options, strict=True))
        values = {
            slot: parameter
            for slot, parameter in self.model.values.items()
            if slot[0] not in chosen
        }
        values.update(
            {(part, q): p for part, option in chosen.items() for q, p in option.values.items()}
        )
        placements = {**self.model.placements}
        for part, option in chosen.items():
            if option.hostless:
                placements.pop(part, None)
        swaps = {
            part: option.variant for part, option in chosen.items() if option.variant is not part
        }
        return relink(replace(self.model, values=values, placements=placements), swaps, self.rank)

    def chosen(self, choice: Iterable[int]) -> list[Option]:
        return [options[number] for options, number in zip(self.options, choice, strict=True)]
