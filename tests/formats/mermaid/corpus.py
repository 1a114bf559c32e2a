"""The Mermaid diagrams of the public corpus, with what the real Mermaid counted in each."""

import csv
import re

from tests.support import CORPUS

DIAGRAMS = CORPUS / "diagrams"
_BLOCK = re.compile(r"^[ \t]*(?:```+[ ]*mermaid.*|----)\n((?s:.*?))^[ \t]*(?:```|----)", re.M)


def blocks(document):
    return _BLOCK.findall(document)


def rows():
    """Each row of the manifest, with the text of its diagram."""
    with (DIAGRAMS / "MANIFEST.tsv").open(encoding="utf-8") as manifest:
        for row in csv.DictReader(manifest, delimiter="\t"):
            if row["format"] == "mermaid":
                document = (DIAGRAMS / row["file"]).read_text("utf-8")
                yield row, blocks(document)[int(row["block"]) - 1]
