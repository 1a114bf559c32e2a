"""The codes about the values that a UML model holds in tags and comments."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    assumption(
        "access-equal",
        "Users with no accessProb are taken to have equal parts of what the others leave.",
    ),
    assumption(
        "bound-as-value",
        "A tag gives only a least or a greatest value, which is used as the value.",
    ),
    fault("comment-unknown", "A 'umlrel:' comment names a value that umlrel does not know."),
    fault("comment-unreadable", "A 'umlrel:' comment is not of the form name = value."),
    assumption(
        "demand-missing",
        "A step has no hostDemand, and is taken to need no time of a part with a failure rate.",
    ),
    assumption(
        "demand-shared",
        "Copies share a host that fails only while it works; "
        "its failure is taken to stop them all.",
    ),
    omission(
        "deployment-dangling",
        "A deployment leads to nothing that can be found, so its host is left out.",
    ),
    assumption(
        "failure-modes-added",
        "An element has several failure entries, whose probabilities or rates are added.",
    ),
    assumption(
        "host-nested", "Steps on a node are taken to need particular nodes in or around it."
    ),
    interpretation("message-prob", "'prob' on a message has several senses, and one was chosen."),
    interpretation(
        "mtbf-convention",
        "An MTBF is read as MTTF + MTTR, or as the MTTF where there is no repair time.",
    ),
    omission(
        "numbers-absent", "An option names a place to take numbers from, but none was found there."
    ),
    assumption("numbers-several", "An element holds several numbers, and the first is used."),
    interpretation(
        "percent-as-fraction", "A tag that DAM defines as a percentage is read as a fraction."
    ),
    omission(
        "probabilities-unused",
        "A branch has a number that looks like its probability, but is not read.",
    ),
    omission(
        "reliabilities-unused",
        "An element has a number that looks like its reliability, but is not read.",
    ),
    interpretation(
        "prob-on-action", "A probability on an action is read as the chance that it runs."
    ),
    assumption(
        "rate-times-demand",
        "A part has a failure rate but no mission or repair time, "
        "and is taken to fail only while it works.",
    ),
    interpretation(
        "requirement-unchecked",
        "A tag states a requirement (source=req) of a kind that is not checked.",
    ),
    omission(
        "spare-unattached", "What a spare stands in for cannot be found, so it is not used."
    ).also("error"),
    interpretation(
        "step-kind", "A «DaStep» is of a kind other than failure, and counts as an ordinary step."
    ),
    omission(
        "stereotype-detached",
        "A stereotype is applied to no element that can be found, so its values are not used.",
    ),
    interpretation(
        "type-external",
        "What a lifeline or partition represents is not at hand, and is known by name alone.",
    ),
    assumption(
        "type-value-inherited",
        "A component's own value may be in a file that is not at hand, "
        "and it takes that of a partition around it.",
    ),
    fault("value-conflict", "One element has values that disagree.").also("assumption"),
    omission("value-ignored", "A value in the model could bear on the figure, but is not used."),
    remark(
        "value-irrelevant", "A value in the model is not used, and could not change the figure."
    ),
)
