"""The codes about blame, sweeps and the optimiser."""

from umlrel.model.codes.declaration import assumption, fault, omission, remark

CODES = (
    fault(
        "alternative-incomplete",
        "An alternative lacks a value that the component it could replace has.",
    ),
    assumption(
        "alternative-totals",
        "The cost or weight of an alternative's host or backup counts in every design.",
    ),
    omission(
        "alternative-partial", "Something that an alternative gives is not used where it is chosen."
    ),
    omission(
        "alternative-unmixed",
        "An alternative cannot be one replica among others, so it is not mixed.",
    ),
    remark(
        "blame-grouped",
        "A redundant group on many hosts is one row of 'where it fails', with its hosts.",
    ),
    assumption(
        "branch-scaled", "In a sweep, the other branches of a decision keep their proportions."
    ),
    fault("budget-impossible", "No design fits the budget."),
    remark("distribution-end", "Not raised: the search uses the mean of a distribution."),
    fault("limit-mixes", "The replicas of a component can be mixed in too many ways."),
    assumption("max-replicas", "A component has no limit on its replicas, and takes the default."),
    remark("not-proven", "The design is the best that was found, but a better one may exist."),
    fault("nothing-to-choose", "No component can have replicas or alternatives."),
    fault("nothing-to-improve", "The scenarios to optimise have no values."),
    omission(
        "requirement-unheeded",
        "A requirement in the model is no constraint on a search, or has no part in a comparison.",
    ),
    remark(
        "search-sampled",
        "The search among many designs takes fewer draws than the analysis of the best one.",
    ),
    remark("sweep-flat", "No result depends on a swept value."),
    remark(
        "sweep-replaces",
        "A swept value replaces one of another kind, as a reliability does a lifetime.",
    ),
    remark(
        "target-by-mean",
        "The design's mean reaches the target, but not with the probability that a check asks.",
    ),
    fault("target-unreachable", "No design reaches the target."),
    assumption("weakest-scenario", "Without shares, the optimiser improves the weakest scenario."),
)
