"""UML in XMI: the loader, and what the dialects of all modelling tools share."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from umlrel.formats.resources import CERTAIN, UML_NAMESPACES, carried_sidecars, is_saved
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, Log, UmlrelError, error
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

if TYPE_CHECKING:
    from umlrel.uml.front_end import UmlModel

_SUFFIXES = (".uml", ".xmi", ".mdxml", ".mdzip", ".zargo", ".emx")


class UmlLoader:
    """UML in XMI."""

    # Every loader is imported for every file, so the methods import what they need themselves.

    def confidence(self, source: Source) -> int:
        if is_saved(source, *UML_NAMESPACES):
            return CERTAIN
        if source.suffix in _SUFFIXES:
            return 50
        if source.suffix == ".xml" and re.search(rb"<XMI\b|xmlns:xmi\b", source.start()):
            return 40
        # Tools export XMI under any suffix, so this loader takes whatever no other one claims.
        return 1

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.formats.uml_xmi.foreign import refuse_foreign
        from umlrel.uml.transform import transform

        model = self._open(source, for_analysis=True)
        try:
            return transform(model, options)
        except UmlrelError as problem:
            if problem.diagnostics[0].code == "no-scenario":
                refuse_foreign(source.data, source.path)
            raise

    def uml_model(self, source: Source) -> UmlModel:
        return self._open(source, for_analysis=False)

    def _open(self, source: Source, for_analysis: bool) -> UmlModel:
        if is_saved(source, *UML_NAMESPACES):
            from umlrel.formats.resources.uml_in import saved_model

            return saved_model(source)
        from umlrel.formats.uml_xmi.model import XmiModel

        return XmiModel(source, for_analysis)

    def sidecars(self, source: Source) -> list[Source]:
        return carried_sidecars(source, *UML_NAMESPACES)

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.formats.uml_xmi.annotations import annotate

        if is_saved(source, *UML_NAMESPACES):
            message = "a saved resource is not annotated as a file"
            hint = "use annotate(resource, in_place=True) in Python, and save it again"
            raise error("unsupported", message, Location(source.path), hint)
        return annotate(source, analysis)

    def slots_over_time(self, source: Source, scenario_ids: list[str]) -> dict[str, set[str]]:
        from umlrel.formats.uml_xmi.slots import slots_over_time
        from umlrel.xmi.document import Document

        if is_saved(source, *UML_NAMESPACES):
            return {}
        return slots_over_time(Document(source, Log()), scenario_ids)


LOADER = UmlLoader()
