"""The codes about requirements and baselines."""

from umlrel.model.codes.declaration import fault, interpretation, omission, remark

CODES = (
    remark("allow-unknown", "--allow names no code that umlrel knows, so it may allow nothing."),
    interpretation(
        "baseline-missing", "A scenario is not in the baseline, so it cannot be held against it."
    ),
    interpretation(
        "baseline-renamed",
        "The only model is held against the baseline's only model, which has another path.",
    ),
    interpretation("baseline-unmatched", "A scenario of the baseline has no result now."),
    fault("baseline-unreadable", "The baseline is not a JSON result of umlrel."),
    remark(
        "over-time-only",
        "A scenario has no result for one run, and none is required, so it is checked over time.",
    ),
    remark("nothing-to-check", "No scenario has a requirement. Such a check does not pass."),
    fault(
        "threshold-missing", "A minimum belief was given without the reliability that it is about."
    ),
    omission("total-incomplete", "A total cost or weight leaves out parts that have none."),
    fault("total-missing", "There is a maximum cost or weight, but nothing has one."),
)
