"""Why a figure differs between two designs: each difference is tried alone in the first."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import replace

from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log
from umlrel.model.settings import Progress
from umlrel.results.analysis import Analysis, Result
from umlrel.results.revisions import Reason
from umlrel.runs.run import Run
from umlrel.studies.compare.differences import Difference, differences
from umlrel.studies.compare.pairing import Key, Pair, keyed
from umlrel.studies.compare.verdicts import movement

#: Each difference costs one more analysis.
MOST_DIFFERENCES = 100
#: What the reasons leave unexplained is worth a row from this part of the largest on.
_NEGLIGIBLE = 1e-9
_MOST_PARTS_NAMED = 6


class Trials:
    """The results of the first design, with each difference from the second made alone."""

    def __init__(self, old: Model, new: Model, namesakes: Collection[str]) -> None:
        self._old = old
        self._new = new
        self._namesakes = namesakes
        self._tried: list[tuple[Difference, dict[Key, Result]]] = []

    def run(self, quiet: Run, progress: Progress, log: Log) -> None:
        """`quiet` analyses the trials, and `progress` hears of each."""
        found = differences(self._old, self._new)
        if len(found) > MOST_DIFFERENCES:
            message = (
                f"the designs differ in {len(found)} places; "
                f"only the first {MOST_DIFFERENCES} are tried one by one"
            )
            log.warn("differences-many", message, Location(self._new.file))
        for difference, analysis in self._analyses(found[:MOST_DIFFERENCES], quiet, progress):
            self._tried.append((difference, keyed(analysis, self._namesakes)))

    def _analyses(
        self, found: list[Difference], quiet: Run, progress: Progress
    ) -> Iterator[tuple[Difference, Analysis]]:
        """Differences that are not valid alone, such as a decision's branches, go together."""
        tied = []
        for done, difference in enumerate(found, 1):
            analysis = quiet.analyze([difference.apply(self._old)])
            if _is_valid(analysis):
                yield difference, analysis
            else:
                tied.append(difference)
            progress("Comparing", done, len(found))
        if not tied:
            return
        model = self._old
        for difference in tied:
            model = difference.apply(model)
        names = ", ".join(difference.name for difference in tied)
        descriptions = "; ".join(difference.description for difference in tied)
        yield replace(tied[0], name=names, description=descriptions), quiet.analyze([model])

    def reasons(self, pair: Pair) -> tuple[Reason, ...]:
        """What each difference does alone, largest first, and then what these leave unexplained."""
        reasons = []
        for difference, results in self._tried:
            if pair.key not in results:
                continue
            effect = movement(pair.before, results[pair.key]).lower
            if effect:
                reasons.append(Reason(difference.name, difference.description, effect))
        reasons.sort(key=lambda reason: -abs(reason.effect))

        whole = movement(pair.before, pair.after).lower
        effects = [reason.effect for reason in reasons]
        rest = whole - math.fsum(effects)
        if abs(rest) > _NEGLIGIBLE * max(map(abs, [whole, *effects])):
            reasons.append(self._remainder(pair, rest))
        return tuple(reasons)

    def _remainder(self, pair: Pair, effect: float) -> Reason:
        if self._old.file == self._new.file:
            return Reason("the changes together", "beyond what each does alone", effect)
        old_parts = dict.fromkeys(part.name for part in pair.before.contributions)
        new_parts = dict.fromkeys(part.name for part in pair.after.contributions)
        changes = [f"'{part}' is gone" for part in old_parts if part not in new_parts]
        changes += [f"'{part}' is new" for part in new_parts if part not in old_parts]
        what = ", ".join(changes[:_MOST_PARTS_NAMED]) or "the flows"
        return Reason("the structure", f"{what}, and the changes together", effect)


def _is_valid(analysis: Analysis) -> bool:
    codes = {note.code for note in analysis.diagnostics}
    return analysis.ok and "branch-normalised" not in codes
