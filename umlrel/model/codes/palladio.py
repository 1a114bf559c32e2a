"""The codes about Palladio models."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    omission("action-unreached", "No successor leads to an action, so no run includes it."),
    omission(
        "allocation-several",
        "A component is allocated several times; as in Palladio, only the first counts.",
    ),
    interpretation(
        "alternative-unused", "No failure type is left to a recovery alternative, so it never runs."
    ),
    fault("branch-ruled-out", "A branch that a guard rules out was given a probability."),
    omission(
        "channel-unallocated",
        "An event channel is not allocated, so events go straight to their sinks.",
    ),
    fault("component-cycle", "A composite component contains itself."),
    omission("connector-several", "A role has several connectors, and only the first is used."),
    remark(
        "construct-harmless",
        "Palladio ignores a resource demand or call, and no resource could fail it.",
    ),
    omission("event-unhandled", "An event reaches no handler, so it cannot fail."),
    fault("expression-unusable", "A stochastic expression cannot be read or evaluated."),
    interpretation("guard-gap", "In some runs no guard of a branch holds; these count as failed."),
    fault("limit-calls", "A model has more distinct calls than umlrel solves."),
    omission(
        "link-missing",
        "No link joins two containers; as in Palladio, calls between them never fail on the way.",
    ),
    interpretation(
        "link-several", "Several links join two containers; as in Palladio, the first is used."
    ),
    assumption("link-type", "A link has no type, and is taken to be a LAN."),
    fault("not-allocated", "A component is on no container."),
    fault("not-palladio", "A file is not the part of a Palladio model that it should be."),
    fault("palladio-ambiguous", "Several files could be the same part of a Palladio model."),
    remark(
        "palladio-differs",
        "The figure follows the model where Palladio's own solver departs from it.",
    ),
    fault("palladio-incomplete", "A part of a Palladio model is missing."),
    interpretation(
        "palladio-quirk",
        "An expression is evaluated as Palladio does, which is not what its name suggests.",
    ),
    fault("palladio-version", "A model is of a Palladio version that umlrel does not read."),
    omission("replicas-ignored", "A resource has replicas; as in Palladio, they fail as one."),
    omission(
        "resource-absent",
        "A container lacks a resource that is demanded of it, so those demands never fail.",
    ),
    interpretation(
        "resource-always-up",
        "A resource's MTTF or MTTR is 0; as in Palladio, it is then always up.",
    ),
    interpretation(
        "resource-several",
        "A container has several resources of one type, and demands go to the first.",
    ),
    omission(
        "retry-ignored", "A call has a retry count but no failure type, so it is never retried."
    ),
    remark(
        "role-lost",
        "A connector has lost a role that is not needed to find the service that it leads to.",
    ),
    fault("role-unconnected", "A required role that is called has no connector."),
    fault("service-missing", "A component does not implement a service that is called."),
    interpretation(
        "service-namesake",
        "A service has no behaviour; as in Palladio, one of the same name stands in.",
    ),
    fault("system-mismatch", "The usage model and the allocation belong to different systems."),
    omission(
        "variable-reassigned",
        "A variable is given another value; as in Palladio, the first stands.",
    ),
    interpretation(
        "variable-redrawn",
        "A random variable is used again; as in Palladio, each use is a new draw.",
    ),
)
