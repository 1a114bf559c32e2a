"""The codes about systems over time."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    fault(
        "lifetime-unsupported",
        "A figure over time has no exact method here, such as a Weibull life under repair.",
    ),
    fault(
        "lifetime-too-large",
        "The parts that depend on each other over time have more states than the limit, or too "
        "many for a search over their uncertain values.",
    ),
    fault("life-incomplete", "A Weibull or lognormal life lacks one of its two numbers."),
    fault(
        "machine-unclear",
        "A state machine with rates is no one chain, as when it has several regions or a history.",
    ),
    fault("machine-over-time", "A state machine with rates has figures over time, but no run."),
    fault("rate-missing", "A transition has no rate, in a state machine with rates."),
    fault("down-missing", "No state of a machine with rates is marked as down."),
    assumption(
        "down-inferred",
        "No state of a machine is marked as down, so those that a failure leads to are taken.",
    ),
    assumption("up-for-ever", "A state that is never left is not marked, and is taken to be up."),
    assumption(
        "rate-doubtful",
        "A transition is taken at its rate, whatever its guard, its probability or UML's "
        "priority of inner transitions.",
    ),
    remark(
        "rates-apart",
        "A state machine has rates, which count only in the figures over time.",
    ),
    omission(
        "no-lifetimes",
        "No part that a scenario needs has a lifetime, so it has no figures over time.",
    ),
    omission(
        "availability-conflict",
        "A part's availability is lower than what its MTTF and MTTR give. Over time, those count.",
    ),
    assumption(
        "repair-instant",
        "A part has a proof test but no repair time, so its repair is taken to take no time.",
    ),
    assumption(
        "spare-always-up",
        "A member of a redundant group has no lifetime, so over time it hides the failures of "
        "the others.",
    ),
    assumption(
        "spare-in-use",
        "A spare is taken to wait in one scenario, though another may have it at work.",
    ),
    assumption(
        "instances-merged",
        "Several instances have the lifetime of their class, and count as one part over time.",
    ),
    omission(
        "dormancy-unusable",
        "The dormancy that a model gives a backup cannot be used, so the backup counts as hot.",
    ),
    remark(
        "safe-default",
        "A value about tests or common causes is missing, and the one on the safe side is used.",
    ),
    remark(
        "branches-all-needed",
        "A scenario with branches is up only while the parts of every branch are.",
    ),
    remark(
        "executions-apart",
        "Failures per execution are no failures in time, so the figures over time leave them out.",
    ),
    remark(
        "mean-unsettled",
        "A few draws decide the expectation of a figure over time, so it may be far off.",
    ),
    remark(
        "lifetime-left-out",
        "A figure over time that `annotate` would write unasked, as into a slot, is refused.",
    ),
    remark(
        "repair-ignored",
        "Redundant parts can be repaired, but the reliability and the MTTF count no repair.",
    ),
    remark(
        "repair-safe-side",
        "Under repair, a recovery or a redundant group is taken to need all that it may need.",
    ),
    interpretation(
        "availability-kept",
        "With repair during the mission, a part that has an availability still counts with that.",
    ),
    interpretation(
        "dormancy-ignored",
        "Spares count as hot, which is the safe side, as their waiting cannot be solved exactly.",
    ),
    omission(
        "dependence-ignored",
        "A plugin's method or an export takes parts to be independent that are not.",
    ),
    remark(
        "figure-absent",
        "A figure over time does not apply, as when parts that are never repaired have no "
        "long-run availability.",
    ),
)
