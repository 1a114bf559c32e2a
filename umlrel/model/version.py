"""The release, and the version of each format that users store."""

VERSION = "0.2.0"

RESULT_FORMAT = 1
PARAMETER_FORMAT = 1
TEXT_MODEL_FORMAT = 1
ANNOTATION_FORMAT = 1
