"""UML in XMI: the loader, and what the dialects of all modelling tools share."""

from __future__ import annotations

import re

from umlrel.model.design import Model
from umlrel.model.diagnostics import UmlrelError
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

_SUFFIXES = (".uml", ".xmi", ".mdxml", ".mdzip", ".zargo", ".emx")


class UmlLoader:
    """UML in XMI."""

    # Every loader is imported for every file, so the methods import what they need themselves.

    def confidence(self, source: Source) -> int:
        if source.suffix in _SUFFIXES:
            return 50
        if source.suffix == ".xml" and re.search(rb"<XMI\b|xmlns:xmi\b", source.start()):
            return 40
        # Tools export XMI under any suffix, so this loader takes whatever no other one claims.
        return 1

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.formats.uml_xmi.foreign import refuse_foreign
        from umlrel.formats.uml_xmi.model import XmiModel
        from umlrel.uml.transform import transform

        model = XmiModel(source)
        try:
            return transform(model, options)
        except UmlrelError as problem:
            if problem.diagnostics[0].code == "no-scenario":
                refuse_foreign(source.data, source.path)
            raise

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.formats.uml_xmi.annotations import annotate

        return annotate(source, analysis)


LOADER = UmlLoader()
