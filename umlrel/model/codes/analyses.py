"""The codes about solving a scenario."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    remark(
        "behaviour-foreign",
        "A plugin's loader made a kind of behaviour that only that plugin's methods can analyse.",
    ),
    interpretation(
        "accuracy-lost",
        "A scenario has so many executions that rounding errors exceed the usual accuracy.",
    ),
    fault("chain-invalid", "A chain that was given as matrices is not a Markov chain."),
    remark(
        "contributions-skipped",
        "Where a scenario fails could not be worked out. Its figure is not affected.",
    ),
    assumption(
        "cycle-may-not-end",
        "Intervals allow a run that never ends; the bounds take it that every run ends.",
    ),
    remark(
        "differences-many",
        "Two designs differ in so many places that only some are tried one by one.",
    ),
    remark(
        "improvement-linear",
        "A scenario is so large that its improvement potentials are first-order estimates.",
    ),
    interpretation(
        "method-limit", "The chosen method cannot express a construct, and approximates it."
    ),
    remark("outer-bound", "The bounds hold, but may be wider than the true range."),
    interpretation(
        "prior-dominates",
        "Most of a failure probability comes from priors, not from failures that were seen.",
    ),
    fault(
        "recursion-endless",
        "A behaviour calls itself, on average, once or more, so it need not end.",
    ),
    assumption(
        "scenario-matched",
        "Two designs have one scenario each, which are compared despite their names.",
    ),
    omission(
        "scenario-unmatched", "A scenario has no result in the other design, so it is not compared."
    ),
    assumption(
        "style-default",
        "A figure of the architectural styles was not given, and takes its default.",
    ),
    assumption(
        "style-returns", "A style's count of returns would be negative, and is taken as none."
    ),
    fault("unsolvable", "A scenario is too large or too tangled to solve."),
)
