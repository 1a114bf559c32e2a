"""The codes about values, and how they are bound into a scenario."""

from umlrel.model.codes.declaration import Code, assumption, fault, interpretation, omission, remark

CODES = (
    fault("backup-cycle", "Components are each other's backups in a circle."),
    interpretation(
        "branch-normalised", "Probabilities that add up to nearly 1 are scaled to add up to 1."
    ),
    fault("branch-sum", "The probabilities of a decision cannot add up to 1."),
    assumption("branch-uniform", "Branches without a probability are taken as equally likely."),
    remark(
        "branch-unknown",
        "Branches have no probability, so the result spans the best and the worst case.",
    ),
    assumption(
        "connector-across-call", "Entering and leaving a call is taken to cost no connector."
    ),
    assumption("default-reliability", "A component has no value, and takes --default-reliability."),
    interpretation(
        "distribution-cut", "A distribution reaches past its quantity's range, and is cut there."
    ),
    interpretation(
        "evidence-conflict", "Sources disagree, and Dempster's rule discards what they disagree on."
    ).also("error"),
    fault("failure-sum", "The failure probabilities of one step add up to more than 1."),
    assumption("failure-untyped", "A failure has no type, so no retry or recovery handles it."),
    assumption(
        "join-connectors",
        "A join needs only some branches, but the connectors from all of them are taken to count.",
    ),
    fault("limit-evidence", "Sources have too many intervals to combine."),
    interpretation("lognormal-cut", "A lognormal probability can exceed 1; such draws count as 1."),
    interpretation(
        "loop-bounds",
        "A loop's bounds cannot be used as drawn, or disagree with its count or probability.",
    ).also("error"),
    assumption(
        "loop-once",
        "A loop has no count or probability, and is taken to run as seldom as it can, "
        "but at least once.",
    ),
    assumption("missing-reliability", "A component has no value, and is taken never to fail."),
    fault(
        "mission-time-missing", "A part has a lifetime, but nothing says for how long it must last."
    ),
    omission(
        "no-values",
        "Nothing in a scenario has a value, so its figure says nothing about the design.",
    ),
    assumption(
        "optional-half",
        "An optional part has no probability, and is taken to happen in half of the runs.",
    ),
    assumption(
        "path-missing",
        "No communication path with a value joins two hosts, so their link is taken never to fail.",
    ),
    assumption("path-several", "Replicas are joined in several ways, and one is taken for all."),
    Code(  # it can only lower a figure, so it makes no pass doubtful
        "propagation-missing",
        ("assumption",),
        "strict",
        "A component has no error propagation, and is taken to pass on every wrong value.",
    ),
    assumption(
        "propagation-order",
        "A sequence diagram does not show how a value gets to the step that is taken to mask it.",
    ),
    remark(
        "propagation-unused",
        "An error propagation is not used, so the figure lets it mask nothing.",
    ),
    assumption(
        "recovery-partial",
        "A composite state has attempts or is harmless, which does not cover the states inside it.",
    ),
    assumption(
        "replica-placement",
        "The model does not say which replica runs on which host, so they are dealt out.",
    ),
    assumption(
        "replica-types", "There are more or fewer replicas than types, which are dealt out."
    ),
    assumption(
        "common-cause-mixed",
        "A common cause strikes replicas of different types alike, by their mean failure rate.",
    ),
    fault("required-above-replicas", "More replicas are required than there are."),
    assumption(
        "required-one",
        "A redundant structure does not say how many variants it needs; one is taken to be enough.",
    ),
    omission(
        "share-none",
        "A scenario has no share while the others add up to 1, "
        "so the system's figure leaves it out.",
    ),
    assumption("share-scaled", "The scenarios' shares add up to less than 1, and are scaled up."),
    assumption(
        "size-missing",
        "A connector's value is per size, and a message with no size is taken to have that one.",
    ),
    assumption("uniform-prior", "A count of failures in runs is read with a uniform prior."),
    assumption("unit-hours", "A time or rate has no unit, and is taken to be in hours."),
    assumption("unit-kilobytes", "A size has no unit, and is taken to be in KB."),
    fault("unit-unknown", "A value has a unit that does not suit its quantity."),
    fault("value-out-of-range", "A value can leave the range that its quantity allows."),
    fault("value-undefined", "A formula cannot be computed, as with a division by zero."),
    fault("value-unreadable", "A value is not written in a form that umlrel reads."),
    omission("value-unused", "A value was given, but no scenario uses it."),
    fault("variable-cycle", "Variables are defined by each other."),
    fault("variable-unbound", "A value needs a variable that has none."),
    omission("weights-ignored", "Sources have weights, which Dempster's rule does not use."),
)
