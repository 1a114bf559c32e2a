"""Diagrams as text: what PlantUML and Mermaid share, in their own files or in documents.

`finding` cuts a file into blocks, and `diagrams` has each parsed into a sketch. `meaning` builds
UML from the sketches, and `annotations` writes results back into the blocks.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from umlrel.formats.text_diagrams.recognising import confidence
from umlrel.model.design import Model
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

if TYPE_CHECKING:
    from umlrel.uml.front_end import UmlModel


class TextDiagramLoader:
    """PlantUML and Mermaid, also inside Markdown, MDX and AsciiDoc."""

    # Every loader is imported for every file, so the methods import what they need themselves.

    def confidence(self, source: Source) -> int:
        return confidence(source)

    def is_meant_for_us(self, source: Source) -> bool:
        from umlrel.formats.text_diagrams.diagrams import holds_values

        return holds_values(source)

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.formats.text_diagrams.meaning import load

        return load(source, options)

    def uml_model(self, source: Source) -> UmlModel:
        from umlrel.formats.text_diagrams.meaning import uml_model

        return uml_model(source, flowcharts=False)

    def uml_model_with_flowcharts(self, source: Source) -> UmlModel:
        from umlrel.formats.text_diagrams.meaning import uml_model

        return uml_model(source, flowcharts=True)

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.formats.text_diagrams.annotations import annotate

        return annotate(source, analysis, with_caption=False)

    def annotate_with_caption(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.formats.text_diagrams.annotations import annotate

        return annotate(source, analysis, with_caption=True)


LOADER = TextDiagramLoader()
