"""The codes about PlantUML's own syntax and its preprocessor."""

from umlrel.model.codes.declaration import assumption, fault, omission, remark

CODES = (
    assumption("arrow-hidden", "A hidden arrow between two steps is taken to carry the flow on."),
    omission(
        "arrow-to-partition",
        "An arrow ends or starts at a partition, whose name is then read as one more step.",
    ),
    fault("block-mismatched", "A word such as 'else' or 'endif' belongs to no open block."),
    fault(
        "block-unclosed",
        "A note, comment or text is never closed. A fragment, decision, loop or state that is "
        "never closed is taken to end with the diagram.",
    ).also("assumption"),
    assumption(
        "else-as-alt",
        "An 'else' divides a group or a loop, whose parts are taken for alternatives.",
    ),
    assumption(
        "elseif-probability",
        "The probability of an 'elseif' is taken to hold among the runs that reach its test.",
    ),
    fault("include-cycle", "A PlantUML file includes itself."),
    remark("include-skipped", "A theme at an address, or PlantUML's own library, is not opened."),
    omission("include-unread", "An included file is missing or at an address, and may hold steps."),
    assumption("join-condition", "A join is taken to need all its branches, whatever it says."),
    fault(
        "jump-unmatched",
        "A 'goto', 'break' or connector has no one place to lead to. A 'break' or connector "
        "that has none ends its flow.",
    ).also("warning"),
    fault("limit-include", "A diagram includes more, or more deeply, than umlrel accepts."),
    omission("line-unread", "A line of a PlantUML diagram is not understood, and is left out."),
    fault("macro-unexpanded", "A step or a value depends on a macro or a condition of PlantUML."),
    assumption("split-as-fork", "All branches of a 'split' are taken to run."),
    assumption(
        "state-moved",
        "A state is first named in a composite state, but taken to lie where it is declared.",
    ),
    omission("text-runs-on", "An action lacks its ';', so what looks like a step is more text."),
)
