"""Error propagation: a failed execution gives a wrong value, which a later one may mask.

`passages` has the arithmetic, `chains` solves loops with it, and `walker` has a rule for each form.
"""

from __future__ import annotations

from umlrel.analyses.cheung import cheung
from umlrel.analyses.error_propagation.passages import as_failures
from umlrel.analyses.error_propagation.walker import ErrorWalker
from umlrel.engine.numbers import Numbers
from umlrel.engine.outcomes import Outcome, untyped
from umlrel.engine.traits import Traits, declares
from umlrel.model.behaviours import Filter, descendants
from umlrel.model.design import BoundScenario


@declares(Traits(markov=True, keeps_lifetimes=True, propagates_errors=True))
def error_propagation(scenario: BoundScenario, numbers: Numbers) -> Outcome:
    """The chance that a run ends with a correct output, where steps may mask wrong input."""
    if not any(isinstance(node, Filter) for node in descendants(*scenario.behaviours)):
        return cheung(scenario, numbers)  # every wrong value gets to the end
    return untyped(as_failures(ErrorWalker(scenario, numbers).solve().on_correct))
