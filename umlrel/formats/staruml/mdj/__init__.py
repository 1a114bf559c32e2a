"""StarUML's own project file: one JSON tree of model elements, diagrams and their views."""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.model.design import Model
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

if TYPE_CHECKING:
    from umlrel.uml.front_end import UmlModel

_BYTE_ORDER_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe \t\r\n"


class MdjLoader:
    """StarUML projects (.mdj)."""

    # Every loader is imported for every file, so the methods import what they need themselves.

    def confidence(self, source: Source) -> int:
        if source.suffix != ".mdj":
            return 0
        # An export may have been given the name of its project.
        start = source.start(256).lstrip(_BYTE_ORDER_MARKS_AND_SPACE)
        return 0 if start.startswith((b"<", b"PK")) else 90

    def is_meant_for_us(self, source: Source) -> bool:
        from umlrel.formats.staruml.mdj.values import holds_values

        return holds_values(source)

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.uml.transform import transform

        return transform(self.uml_model(source), options)

    def uml_model(self, source: Source) -> UmlModel:
        from umlrel.formats.staruml.mdj.project import Project
        from umlrel.formats.staruml.mdj.reading import uml_model

        return uml_model(Project(source))

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.formats.staruml.mdj.results import annotate

        return annotate(source, analysis)


LOADER = MdjLoader()
