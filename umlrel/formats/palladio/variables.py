"""The variables of one execution of a service. Only those that can reach a guard or a count are worked out."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cache
from itertools import product
from typing import TypeVar

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.curves import CONTINUOUS, DISCRETE
from umlrel.formats.palladio.distributions import (
    MAX_VALUES,
    Chances,
    Density,
    Masses,
    certain,
    cut,
    evaluate,
    is_random,
    limits_on,
    truth,
)
from umlrel.formats.palladio.reader import PCM, PcmReader
from umlrel.formats.palladio.registry import ElementRegistry
from umlrel.formats.palladio.stoex import StoExError, mentions, parse
from umlrel.model.diagnostics import Diagnostic, Location, UmlrelError, error
from umlrel.model.values.expressions import ONE, ZERO

T = TypeVar("T")


@dataclass(frozen=True)
class Value:
    """A distribution, or None if it cannot be worked out. The `notes` are reported only if it is used."""

    chances: Chances | None
    #: The expressions whose random draws it depends on.
    origins: frozenset[EObject] = frozenset()
    notes: tuple[Diagnostic, ...] = ()


#: By name and characterisation, as in `files.INNER.BYTESIZE`.
Values = dict[str, Value]


@dataclass
class Frame:
    """One execution of a service."""

    #: Its assembly contexts, outermost first; none for a usage scenario.
    stack: tuple[EObject, ...] = ()
    values: Values = field(default_factory=dict)
    outputs: Values = field(default_factory=dict)
    #: The draws that have steered the run so far.
    tested: frozenset[EObject] = frozenset()

    @property
    def origins(self) -> frozenset[EObject]:
        return frozenset().union(*(value.origins for value in self.values.values()))


def _assignments(usages: Iterable[EObject]) -> Iterator[tuple[str, EObject]]:
    for usage in usages:
        names, reference = [], usage.namedReference__VariableUsage
        while reference is not None:
            names.append((reference.referenceName or "").strip())
            reference = reference.innerReference_NamespaceReference
        for given in usage.variableCharacterisation_VariableUsage:
            if (specification := given.specification_VariableCharacterisation) is not None:
                yield ".".join([*names, given.type or "STRUCTURE"]), specification


def iterated(action: EObject) -> str:
    parameter = action.parameter_CollectionIteratorAction
    return f"{parameter and parameter.parameterName}.NUMBER_OF_ELEMENTS"


def _needed(reader: PcmReader) -> set[str]:
    sources: dict[str, list[EObject]] = defaultdict(list)
    names: list[str] = []
    for built in reader.everything():
        if isinstance(built, PCM.VariableUsage):
            for name, specification in _assignments([built]):
                sources[name].append(specification)
        elif isinstance(built, PCM.CollectionIteratorAction):
            names.append(iterated(built))
        elif isinstance(built, PCM.PCMRandomVariable) and not isinstance(
            built.eContainer(), PCM.VariableCharacterisation
        ):
            names += mentions(built.specification or "")
    for name in names:  # grows
        names += [
            other
            for specification in sources.pop(name, ())
            for other in mentions(specification.specification or "")
        ]
    return set(names)


class Variables:
    def __init__(self, registry: ElementRegistry) -> None:
        self._registry = registry
        self._reader = registry.reader
        self._needed = _needed(registry.reader)
        self._parse = cache(parse)

    def assign(self, usages: Iterable[EObject], values: Values) -> Values:
        found: Values = {}
        for name, specification in _assignments(usages):
            if name in self._needed:
                found.setdefault(
                    name, self._value(specification, specification.specification or "", values)
                )
        return found

    def add(self, values: Values, more: Values, where: EObject) -> None:
        """As in Palladio, the first value of a variable stands."""
        for name, value in more.items():
            if (first := values.setdefault(name, value)).chances != value.chances:
                message = f"'{name}' is given another value here; as in Palladio the first one stands in every run"
                hint = "give it one distribution, in one place"
                note = Diagnostic(
                    "warning", "variable-reassigned", message, self._reader.location(where), hint
                )
                values[name] = replace(first, notes=(*first.notes, note))

    def use(
        self, owner: EObject, text: str, values: Values, read: Callable[[Chances], T]
    ) -> tuple[T, Value]:
        """What a guard or a count comes to."""
        value = self._value(owner, text, values)
        if value.chances is None:
            raise UmlrelError(*(note for note in value.notes if note.severity == "error"))
        self._registry.log.extend(value.notes)
        try:
            return read(value.chances), value
        except StoExError as problem:
            raise self._unusable(text, problem, self._reader.location(owner)) from None

    def exact_truth(self, text: str, values: Values) -> Decimal | None:
        """The probability of a guard if each variable is drawn once; None if that is too much work."""
        drawn = {name: values[name].chances for name in mentions(text)}
        for name, chances in drawn.items():
            if (
                isinstance(chances, Density)
                and (limits := limits_on(name, self._parse(text))) is not None
            ):
                drawn[name] = cut(chances, limits)
        tables = {name: chances for name, chances in drawn.items() if isinstance(chances, Masses)}
        if (
            len(tables) < len(drawn)
            or math.prod(len(table.rows) for table in tables.values()) > MAX_VALUES // 10
        ):
            return None
        whole = ZERO
        for rows in product(*(table.rows for table in tables.values())):
            fixed = {
                name: certain(value, tables[name].drawn)
                for name, (value, _) in zip(tables, rows, strict=True)
            }
            try:
                chance = truth(evaluate(self._parse(text), fixed, lambda code, message: None))
            except StoExError:
                return None
            whole += chance * math.prod((mass for _, mass in rows), start=ONE)
        return whole

    def test(self, frame: Frame, origins: frozenset[EObject], where: EObject) -> None:
        """Note that these draws steer the run."""
        if frame.tested & origins:
            self._registry.log.extend(
                [self._redrawn(self._reader.location(where), f"'{self._reader.name(where)}'")]
            )
        frame.tested |= origins

    def _redrawn(self, place: Location, what: str) -> Diagnostic:
        message = f"{what} uses a random variable again; as in Palladio each use is a new draw, which is approximate"
        hint = "for the exact figure, branch once in the usage model and pass constants"
        return Diagnostic("warning", "variable-redrawn", message, place, hint)

    def _unusable(self, text: str, problem: Exception, place: Location) -> UmlrelError:
        message = f"cannot work out '{_short(text)}': {problem}"
        return error(
            "expression-unusable",
            message,
            place,
            "mend the expression; a guard or a loop count needs it",
        )

    def _value(self, owner: EObject, text: str, values: Values) -> Value:
        place = self._reader.location(owner)
        notes: list[Diagnostic] = []

        def warn(code: str, message: str) -> None:
            notes.append(Diagnostic("warning", code, f"in '{_short(text)}', {message}", place))

        origins: frozenset[EObject] = frozenset()
        known = {}
        try:
            term = self._parse(text)
            for name in mentions(text):
                if name not in values:
                    message = f"'{_short(text)}' needs '{name}', which has no value here"
                    hint = "pass it as an input of the call that leads here, or make it a parameter of the component"
                    return Value(
                        None, notes=error("variable-unbound", message, place, hint).diagnostics
                    )
                if (chances := values[name].chances) is None:
                    return values[name]
                known[name] = chances
                notes += values[name].notes
                notes += (
                    [self._redrawn(place, f"'{_short(text)}'")]
                    if origins & values[name].origins
                    else []
                )
                origins |= values[name].origins
            found = evaluate(term, known, warn)
        except StoExError as problem:
            return Value(None, notes=self._unusable(text, problem, place).diagnostics)
        if any(word in text for word in ("PMF", "PDF", "UniInt", *CONTINUOUS, *DISCRETE)):
            origins |= {owner}
        return Value(
            found, origins if is_random(found) else frozenset(), tuple(dict.fromkeys(notes))
        )


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 70 else f"{text[:67]}..."
