"""The codes about Mermaid's own syntax, and about reading a flowchart as a flow."""

from umlrel.model.codes.declaration import assumption, fault, omission

CODES = (
    fault("limit-links", "The '&'s and subgraphs of a flowchart multiply into too many links."),
    assumption(
        "link-to-subgraph",
        "A link to a subgraph is taken to lead to its first boxes, and one from it to leave "
        "its last.",
    ),
    omission("mermaid-kind", "A Mermaid diagram is of a kind that umlrel does not know or read."),
    fault("mermaid-syntax", "A statement of a Mermaid diagram cannot be read."),
    assumption(
        "start-or-end", "A box with a label such as 'Start' or 'End' is taken to be no step."
    ),
    assumption(
        "state-in-several",
        "A state is named inside several composite states, and is taken to lie in the last.",
    ),
    omission(
        "state-name-split",
        "Words stand side by side in a state diagram, and Mermaid makes a state of each.",
    ),
)
