"""Models written as YAML: Markov chains, block diagrams and styles, for people with no modelling tool."""

from __future__ import annotations

import re

from umlrel.model.design import Model
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

_SCENARIOS = re.compile(rb"""scenarios["']?\s*:""")
#: A scenario's keys in a parameter file are numbers; in a model, one of them is a structure.
_STRUCTURE = re.compile(
    rb"""\b(block|series|layered|parallel|redundant|k_of_n|fault_tolerant|branch|star"""
    rb"""|network|chain|sequence|concurrent|call_and_return|loop|style)["']?\s*:"""
)


class TextLoader:
    """Text models in YAML."""

    def confidence(self, source: Source) -> int:
        if source.suffix not in (".yaml", ".yml"):
            return 0
        # Parameter files and other tools' settings are YAML too.
        text = source.start(1 << 26)
        return (
            50
            if (scenarios := _SCENARIOS.search(text)) and _STRUCTURE.search(text, scenarios.end())
            else 2
        )

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.formats.yaml_model.document import read_text_model

        return read_text_model(source)

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.formats.yaml_model.annotations import annotate

        return annotate(source, analysis)


LOADER = TextLoader()
