"""Models written as YAML: Markov chains, block diagrams and styles, for people with no modelling tool."""

from __future__ import annotations

from umlrel.model.design import Model
from umlrel.model.results import Analysis
from umlrel.model.sources import LoadOptions, Source


class TextLoader:
    """Text models in YAML."""

    def confidence(self, source: Source) -> int:
        return 50 if source.suffix in (".yaml", ".yml") else 0

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.text.document import read_text_model

        return read_text_model(source)

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.text.annotations import annotate

        return annotate(source, analysis)


LOADER = TextLoader()
