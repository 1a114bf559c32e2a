"""UML models with MARTE, DAM and `umlrel:` values: from pyecore objects to the model, and back."""

from __future__ import annotations

import re

from umlrel.model.design import Model
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis


class UmlLoader:
    """UML in XMI."""

    def confidence(self, source: Source) -> int:
        # Tools export XMI under any suffix, so this loader takes whatever no other one claims.
        if source.suffix in (".uml", ".xmi", ".mdxml", ".mdzip", ".zargo", ".emx"):
            return 50
        return (
            40
            if source.suffix == ".xml" and re.search(rb"<XMI\b|xmlns:xmi\b", source.start())
            else 1
        )

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.uml.transform import transform

        return transform(source, options)

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.formats.uml_xmi.annotations import annotate

        return annotate(source, analysis)


LOADER = UmlLoader()
