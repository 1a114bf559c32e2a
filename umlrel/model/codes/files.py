"""The codes about reading and writing files, the syntax of values, and references between files."""

from umlrel.model.codes.declaration import fault, interpretation, omission, remark

CODES = (
    fault(
        "archive-ambiguous", "An archive holds several models, and none stands out as the main one."
    ),
    fault("archive-damaged", "An archive cannot be unpacked."),
    remark(
        "context-unread",
        "An entry of an analysis context declares no variable, and holds no value.",
    ),
    fault(
        "dangling-reference",
        "An element refers to another that cannot be found, or is of the wrong kind.",
    ),
    fault("database-damaged", "An Enterprise Architect project is corrupt."),
    fault(
        "database-locked",
        "A project has a journal beside it: it is being written, or a write was cut short.",
    ),
    fault("database-schema", "A project lacks a table or a column that umlrel reads."),
    omission(
        "database-stale",
        "A project has a write-ahead log beside it, whose changes are not read.",
    ),
    fault("database-truncated", "A project ends too early, as after a failed copy."),
    interpretation(
        "encoding-mislabelled",
        "A file is not in the encoding that it declares, and is read in another.",
    ),
    interpretation(
        "exp-as-distribution",
        "In a tag, exp(30) is read as MARTE's distribution with mean 30, not as a power of e.",
    ),
    interpretation(
        "field-unused",
        "A tag gives a best case, worst case or precision beside the value that is used.",
    ),
    interpretation(
        "file-relocated",
        "A referenced file is not where the model says, and one of the same name is read.",
    ),
    fault("file-unreadable", "A file is missing, or cannot be opened."),
    fault("format-version", "A file was written in a later format than this umlrel reads."),
    omission(
        "fragment-missing",
        "A part of the model is kept in another file or package, which was not read.",
    ),
    fault("json-malformed", "A StarUML project is not valid JSON, or its elements are damaged."),
    fault("json-truncated", "A StarUML project ends too early, as after a failed save or copy."),
    fault("limit-archive", "An archive unpacks to more than umlrel accepts."),
    fault("limit-file-size", "A file is larger than umlrel accepts."),
    fault("limit-nesting", "Elements are nested more deeply than umlrel accepts."),
    fault("limit-outlines", "A drawing has more frames or swimlanes than umlrel accepts."),
    fault("merge-conflict", "A file still holds the markers of an unresolved merge."),
    fault("no-scenario", "A model has no diagram with a run to analyse."),
    fault("not-uml", "A file is not a UML model that umlrel can read."),
    fault("not-xmi", "An XML file is not XMI."),
    fault("not-xml", "A file is not XML."),
    fault("origin-damaged", "What umlrel.read has recorded on an object can no longer be read."),
    fault("output-exists", "The output file exists already, and would be overwritten."),
    fault("output-is-input", "The output would overwrite one of the inputs."),
    omission(
        "reference-missing",
        "An element refers into a file that is not at hand, and the figure lacks what is there.",
    ),
    remark(
        "result-elsewhere",
        "A scenario lies in another file, so its result was not written into this one.",
    ),
    fault("text-encoding", "A text file is in no encoding that umlrel can recognise."),
    fault("write-failed", "A file could not be written."),
    fault("write-unsafe", "Writing the results could damage the model, so nothing was written."),
    fault("xml-entity", "An XML file declares entities, which umlrel never expands."),
    fault("xml-malformed", "A file is not well-formed XML."),
    fault("xml-truncated", "An XML file ends too early, as after a failed export or copy."),
)
