"""The codes about reading traces and test reports."""

from umlrel.model.codes.declaration import assumption, fault, interpretation, omission, remark

CODES = (
    fault(
        "data-column", "A table of spans lacks a column that is needed, or that was asked for."
    ).also("warning"),
    omission("data-cut-off", "A file of traces ends too early, and its last record is left out."),
    fault("data-empty", "A file holds no spans or tests. One in a folder is passed over.").also(
        "warning"
    ),
    interpretation(
        "data-encoding", "A file of traces is not in UTF-8, and is read as Windows-1252."
    ),
    fault("data-malformed", "A file of traces or tests is damaged, or breaks its format's rules."),
    omission("data-partial", "An export says itself that the query behind it had errors."),
    fault(
        "data-unrecognised",
        "A file is in no known format of traces or tests. One in a folder is passed over.",
    ).also("warning"),
    fault("limit-message", "One record of a file of traces is larger than umlrel accepts."),
    assumption("service-unnamed", "Spans name no service, and count as 'unknown_service'."),
    remark("signals-passed-over", "A file holds metrics or logs, which are not read."),
    assumption("status-number", "A table gives a status as 1, which is taken for success."),
    omission("tests-never-ran", "A suite failed before any of its tests ran, and is not counted."),
    assumption("time-unit", "A table does not say in which unit its times or durations are."),
)
