"""A model analysed over a grid of values for one or two parameters."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import product

from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, error, listing, suggestion
from umlrel.model.values.estimates import number
from umlrel.model.values.expressions import show
from umlrel.model.values.quantities import rivals
from umlrel.model.values.vsl import VslError, split
from umlrel.parameters.entries import SECTIONS, SYSTEM_QUANTITIES, Entry, parameter
from umlrel.parameters.names import Names
from umlrel.parameters.swept import apply_swept
from umlrel.results.analysis import Sweep, SweepPoint
from umlrel.runs.inputs import Quantity, as_text
from umlrel.runs.run import Run

MAX_POINTS = 100_000
_DEFAULT_STEPS = 11
_PLACE = Location("--vary")


def sweep(model: Model, vary: Mapping[str, str | Sequence[Quantity]], run: Run) -> Sweep:
    if not 1 <= len(vary) <= 2:
        raise error(
            "usage",
            "a sweep takes one or two parameters",
            _PLACE,
            "give --vary NAME=FROM:TO:COUNT once or twice",
        )
    axes = [_axis(model, name, given) for name, given in vary.items()]
    targets = [_target(model, name.strip()) for name in vary]
    if len({(section, names, rivals(quantity)) for section, names, quantity in targets}) < len(
        vary
    ):
        raise error("usage", f"{listing(vary)} are the same parameter", _PLACE, "vary it once")
    count = math.prod(map(len, axes))
    if not 0 < count <= MAX_POINTS:
        raise error(
            "usage", f"the sweep has {count:,} points", _PLACE, f"use from 1 to {MAX_POINTS:,}"
        )
    log = Log()
    points = []
    quiet = run.without_details()
    if ("system", (), "mission_time") in targets:  # else --mission-time would overrule the sweep
        quiet.settings = replace(quiet.settings, mission_time=None)
    for done, choice in enumerate(product(*axes), 1):
        varied = apply_swept(model, [entry for _, entry in choice], log)
        analysis = quiet.analyze([varied])
        log.extend(analysis.diagnostics)
        points += [
            SweepPoint(tuple(text for text, _ in choice), result)
            for result in (*analysis.results, *analysis.system)
        ]
        run.settings.progress("Sweep", done, count)
    outcomes = {
        (p.result.id, p.result.method, p.result.headline_failure_probability, p.result.belief)
        for p in points
    }
    if count > 1 and points and len(outcomes) == len({outcome[:2] for outcome in outcomes}):
        log.warn("sweep-flat", f"no result depends on {listing(vary)} over these values", _PLACE)
    if any(point.result.method == "rbd" for point in points):
        _note_split_connectors(model, varied, log)
    return Sweep(tuple(vary), tuple(points), tuple(log))


def _note_split_connectors(model: Model, varied: Model, log: Log) -> None:
    for (source, target), connector in model.connectors.items():
        moved = varied.connectors[source, target] is not connector
        if moved and varied.connectors.get((target, source)) is connector:
            message = f"one direction of '{connector.name}' is swept, so 'rbd' counts each as a block of its own"
            log.warn(
                "method-limit",
                message,
                _PLACE,
                f"to vary both, write '{source.name}<->{target.name}'",
            )


def _axis(model: Model, name: str, given: str | Sequence[Quantity]) -> list[tuple[str, Entry]]:
    """Each value as it is shown, and as an entry of a parameter file."""
    texts = _values(given) if isinstance(given, str) else map(as_text, given)
    return [(text, _entry(model, name, text)) for text in texts]


def _values(text: str) -> list[str]:
    """`a,b,c`, or `from:to:count` with a unit after it, if any."""
    try:
        if ":" not in text or "(" in text:
            return [part.strip() for part in split(text, ",")]
        span, _, unit = text.strip().partition(" ")
        first, last, *rest = map(number, span.split(":"))
        count = rest[0] if rest else Decimal(_DEFAULT_STEPS)
        if rest[1:] or count % 1 or not 2 <= count <= MAX_POINTS:
            raise VslError("the third number is how many values to take: a whole number from 2")
    except (VslError, ValueError) as problem:
        hint = (
            "write 0.9:0.99:10 for ten values, '100:500:5 h' with a unit, or a list such as 1,2,3"
        )
        raise error("value-unreadable", f"cannot read '{text}': {problem}", _PLACE, hint) from None
    steps = (first + (last - first) * step / (count - 1) for step in range(int(count)))
    return [f"{show(value)} {unit}".strip() for value in steps]


def _entry(model: Model, name: str, text: str) -> Entry:
    section, names, quantity = _target(model, name.strip())
    value = parameter(" -> ".join(names) or name, quantity, text, _PLACE)
    both_ways = section == "connectors" and "<->" in name
    return Entry(section, names, _PLACE, (replace(value, swept=True),), both_ways)


@lru_cache(maxsize=2)
def _target(model: Model, name: str) -> tuple[str, tuple[str, ...], str]:
    """The section, names and quantity that `NAME` or `NAME.quantity` means."""
    if name in SYSTEM_QUANTITIES:
        return "system", (), name
    names = Names(model.elements)
    found: list[tuple[str, tuple[str, ...], str]] = []
    if name.removeprefix("$") in model.variables:
        found.append(("variables", (name.removeprefix("$"),), "variable"))
    for subject, wanted in ((name, ""), name.rpartition(".")[::2]):
        for section, (kinds, _, quantities, _) in SECTIONS.items():
            ends = (
                tuple(end.strip() for end in re.split("<?->", subject))
                if section == "connectors"
                else (subject,)
            )
            # With no quantity, only what a section is mainly about can match.
            kinds = kinds if wanted or section in ("components", "connectors") else kinds[:1]
            fits = len(ends) == 1 + (section == "connectors") and all(
                names.matches(end, kinds) for end in ends
            )
            if fits and (not wanted or wanted in quantities):
                found.append((section, ends, wanted or quantities[0]))
    if not found:
        known = [*model.variables, *(element.name for element in model.elements)]
        raise error(
            "name-unknown",
            f"the model has nothing to vary that is named '{name}'",
            _PLACE,
            suggestion(name, known),
        )
    if len({quantity for _, _, quantity in found}) > 1:
        meanings = dict.fromkeys(quantity for _, _, quantity in found)
        choices = " or ".join(
            f"'${name}'" if q == "variable" else f"'{name}.{q}'" for q in meanings
        )
        raise error(
            "name-ambiguous", f"'{name}' can mean several things", _PLACE, f"write {choices}"
        )
    return found[0]
