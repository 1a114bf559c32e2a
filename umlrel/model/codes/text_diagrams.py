"""The codes about diagrams that are written as text, whichever their language."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    interpretation(
        "chapter-unread",
        "A document includes another that cannot be read, so any diagram in that is left out.",
    ),
    omission("count-unused", "A label has a number that looks like a count, but is not read."),
    assumption("cross-as-message", "A message that ends in a cross is taken to arrive."),
    fault(
        "diagram-missing", "A document includes a diagram, or a part of one, that is not at hand."
    ),
    remark("diagram-skipped", "A diagram has no flow, as a class diagram, and gets no result."),
    fault(
        "diagram-unreadable",
        "No step of a diagram could be read, and lines of it were not understood.",
    ),
    interpretation(
        "encoding-assumed",
        "A diagram is not in Unicode, and is read in the Western Windows code page.",
    ),
    assumption(
        "fan-out",
        "Several arrows leave a step. With labels they are taken for alternatives; "
        "without, all are followed.",
    ),
    remark(
        "flowchart-skipped",
        "A flowchart has no values and may show structure, so only --flowcharts reads it.",
    ),
    assumption(
        "link-as-arrow", "A line with no head, two heads or an unusual one is read as one arrow."
    ),
    assumption("note-on-both", "A value in a note over two participants is given to each."),
    interpretation(
        "participant-merged",
        "A participant's name is an alias in another diagram, and both are read as one component.",
    ),
    fault("ref-ambiguous", "Several diagrams have the title that a 'ref' names."),
    remark(
        "sketch-skipped",
        "A folder's check leaves out a diagram that has no values and no requirement.",
    ),
)
