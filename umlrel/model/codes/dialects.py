"""The codes about what a modelling tool's export loses or leaves unclear."""

from umlrel.model.codes.declaration import assumption, omission

CODES = (
    omission("export-doubtful", "The export contradicts itself or has lost a part of the drawing."),
    assumption("export-recovered", "What the export lacks was worked out from names, order or geometry."),
    omission("tag-unnamed", "A tag's name is kept outside the file, so its value has no meaning."),
)
