"""The codes about what a modelling tool's export loses or leaves unclear."""

from umlrel.model.codes.declaration import assumption, interpretation, omission, remark

CODES = (
    interpretation(
        "actor-by-stereotype",
        "An element with the stereotype «actor» is read as an actor, "
        "which never fails unless it has a value.",
    ),
    interpretation(
        "call-suspected",
        "An action has the name of an activity, "
        "in a tool whose export loses calls. It counts as one step.",
    ),
    remark(
        "element-unused",
        "An element is on no diagram, or joined to no flow, so it is in no scenario.",
    ),
    omission("export-doubtful", "The export contradicts itself or has lost a part of the drawing."),
    assumption(
        "export-recovered",
        "What the export lacks was worked out from names, order, links or geometry.",
    ),
    omission("tag-unnamed", "A tag's name is kept outside the file, so its value has no meaning."),
)
