"""The codes about how the flow of a diagram is read."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    interpretation(
        "all-actors",
        "Every lifeline or partition is an actor, and an actor fails only if given a value.",
    ),
    omission(
        "call-external", "A call leads to a behaviour that is not at hand, and counts as one step."
    ),
    assumption(
        "connection-point",
        "An entry or exit point of a state is read as its ordinary start or end.",
    ),
    omission(
        "construct-ignored", "A construct in the model has no rule, and is left out of the figure."
    ),
    remark(
        "construct-inert",
        "A construct is left out, but it holds nothing that could fail or steer a run.",
    ),
    fault("cycle-no-exit", "A cycle has no way out, so a run that enters it never ends."),
    interpretation(
        "dead-end",
        "Nothing leaves a node or state, so the flow is taken to end there, successfully.",
    ),
    interpretation("diagram-empty", "A diagram holds nothing, and is skipped."),
    interpretation(
        "edge-crosses-node",
        "An edge across the border of a structured node is read as ending at the node.",
    ),
    interpretation(
        "element-adopted",
        "A node is stored outside the activity that connects it, and counts there.",
    ),
    omission(
        "element-unread",
        "A behaviour holds an element that no rule reads, so it is left out of the figure.",
    ),
    interpretation(
        "event-awaited", "An accept-event action with no incoming edge runs whenever its join does."
    ),
    assumption(
        "event-once",
        "An accept-event action with no incoming edge is taken to get its event once a run.",
    ),
    assumption(
        "first-sender", "The sender in the first operand of a fragment is taken to start every run."
    ),
    assumption("fork-guard", "Every branch of a fork is taken, whatever its guard or probability."),
    omission(
        "fragment-empty", "A combined fragment holds no messages, so the export may have lost them."
    ),
    assumption(
        "handler-first",
        "Of several exception handlers, the first is taken to handle every failure.",
    ),
    fault("handler-invalid", "An exception handler has no usable body, or protects itself."),
    assumption("history-ignored", "A history state is taken to start its region afresh."),
    assumption(
        "implicit-start", "The diagram does not say where a flow starts, so a start was chosen."
    ),
    assumption(
        "interruption-ignored", "An interruptible region is taken never to cut its actions short."
    ),
    interpretation(
        "join-as-merge",
        "The inputs of a join exclude one another, so it waits only for those that can come.",
    ),
    fault("join-deadlock", "A join waits for a flow that never comes."),
    interpretation(
        "join-starved",
        "In some runs a flow ends before its join; those succeed without what follows it.",
    ),
    fault("limit-markings", "A flow's forks give more states than umlrel solves."),
    interpretation(
        "merge-after-fork",
        "Concurrent flows meet without a join, so what follows runs once for each.",
    ),
    interpretation(
        "message-one-ended",
        "A message lacks a sender or a receiver, and costs only the end that it has.",
    ),
    interpretation(
        "message-straddles",
        "A message sent and received in different fragments counts where it is received.",
    ),
    interpretation(
        "message-unplaced",
        "A message has no place in the diagram's order, and is taken to happen last.",
    ),
    interpretation("neg-skipped", "A 'neg' fragment shows what must not happen, so it is not run."),
    fault("no-start", "A behaviour has no point at which a run could start."),
    assumption("one-cycle", "A state machine never ends, so its figure is that of one cycle."),
    interpretation(
        "operands-joined", "A fragment has more operands than its operator takes; they run as one."
    ),
    assumption("operator-as-seq", "A fragment is read as if all that it holds runs once."),
    assumption("partition-several", "An action lies in several partitions, and the first counts."),
    omission(
        "raise-as-step",
        "An action raises an exception, but the figure does not count that as a failure.",
    ),
    interpretation(
        "ref-as-step",
        "A 'ref' leads to no diagram with a flow, and costs the value that it is given.",
    ),
    omission(
        "ref-empty",
        "A 'ref' leads to no diagram with a flow and has no value; it counts as one step.",
    ),
    interpretation(
        "state-machine-endless",
        "A state machine never ends, and is left out: it has no one cycle to analyse, or no "
        "requirement to check. A call of it is an error.",
    ).also("error"),
    assumption("terminate-local", "A terminate is taken to end only its own region or machine."),
    fault("tokens-unbounded", "A cycle through a fork starts ever more concurrent flows."),
    assumption(
        "transition-crosses-state",
        "A transition across the border of a state with several regions "
        "is read as ending at the state.",
    ),
    interpretation(
        "trigger-after-submachine",
        "A submachine state is taken to be left only once its machine ends.",
    ),
    assumption(
        "trigger-as-branch",
        "A state that cannot complete is left by one more branch of each state inside it.",
    ),
    assumption(
        "trigger-ignored", "A composite state is taken to be left only once it is complete."
    ),
    omission(
        "unreachable", "No run reaches a part of the diagram, so it is left out of the figure."
    ),
)
