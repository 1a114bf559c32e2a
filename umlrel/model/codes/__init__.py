"""Every diagnostic code, declared once: its severity, its meaning, and its effect on a check."""

from __future__ import annotations

from umlrel.model.codes import (
    analyses,
    checks,
    commands,
    diagrams,
    dialects,
    estimates,
    files,
    lifetime,
    mermaid,
    palladio,
    parameters,
    plantuml,
    studies,
    tags,
    text_diagrams,
    traces,
    values,
)
from umlrel.model.codes.declaration import Code

#: umlrel's own codes, under the headings that the manual gives them.
TOPICS: dict[str, tuple[Code, ...]] = {
    "Files": files.CODES,
    "Tools' exports": dialects.CODES,
    "Diagrams": diagrams.CODES,
    "Mermaid": mermaid.CODES,
    "Diagrams as text": text_diagrams.CODES,
    "Tags and comments": tags.CODES,
    "Values": values.CODES,
    "Parameter files and text models": parameters.CODES,
    "PlantUML": plantuml.CODES,
    "Palladio": palladio.CODES,
    "Traces and test reports": traces.CODES,
    "Analyses": analyses.CODES,
    "Systems over time": lifetime.CODES,
    "Sweeps and the optimiser": studies.CODES,
    "Estimates": estimates.CODES,
    "Checks": checks.CODES,
    "Commands and the service": commands.CODES,
}

#: Those, and the ones that plugins have declared.
DECLARED: dict[str, Code] = {}


def declare(*codes: Code) -> None:
    """Make codes known. A plugin calls this for its own, when it is imported."""
    for code in codes:
        if DECLARED.setdefault(code.name, code) != code:
            raise ValueError(f"the diagnostic code '{code.name}' is already declared")


def meaning(name: str) -> Code:
    """What is declared about a code. One that a plugin left undeclared could mean anything."""
    if name in DECLARED:
        return DECLARED[name]
    explanation = "A plugin raised this code without declaring what it means."
    return Code(name, ("warning", "assumption", "error"), "always", explanation)


for _codes in TOPICS.values():
    declare(*_codes)
