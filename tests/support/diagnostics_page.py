"""Writes the manual's list of diagnostic codes from their declarations: python -m
tests.support.diagnostics_page
"""

from tests.support import ROOT
from umlrel.model.codes import TOPICS

PAGE = ROOT / "docs" / "diagnostics.md"

INTRODUCTION = """\
# Diagnostics

Every diagnostic has a code, which stays the same in later releases. An *error* leaves no figure.
For an *assumption* or a *warning*, the last column says when it keeps
[a check](pipelines.md#what-blocks-a-pass) from passing, unless
`--allow CODE` is given.
`python -m tests.support.diagnostics_page` writes this page from the codes' declarations.
"""
BLOCKS = {"always": "yes", "strict": "with `--strict`", "never": "no"}


def page():
    lines = [INTRODUCTION]
    for topic, codes in TOPICS.items():
        lines += [f"## {topic}", "", "| Code | Severity | Meaning | Blocks |", "|---|---|---|---|"]
        for code in sorted(codes):
            blocks = "" if code.severities == ("error",) else BLOCKS[code.blocks]
            explanation = code.explanation.replace("|", "\\|")
            lines.append(
                f"| `{code.name}` | {' or '.join(code.severities)} | {explanation} | {blocks} |"
            )
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
