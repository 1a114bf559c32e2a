"""Text models: Markov chains, block diagrams and styles in YAML, which need no modelling tool.

`document` reads the file, and `blocks` the structure of each scenario. That is made of
`diagrams`, whose components are drawn once, and of `chains`, which execute theirs.
"""

from __future__ import annotations

from umlrel.model.design import Model
from umlrel.model.patterns import lazy_pattern
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

_BYTES_SEARCHED = 1 << 26
_SCENARIOS = lazy_pattern(rb"""scenarios["']?\s*:""")
#: A scenario's keys in a parameter file are numbers; in a model, one of them is a structure.
_STRUCTURE = lazy_pattern(
    rb"""\b(block|series|layered|parallel|redundant|k_of_n|fault_tolerant|branch|star"""
    rb"""|network|chain|sequence|concurrent|call_and_return|loop|style|one_of)["']?\s*:"""
    rb"""|\boperation["']?\s*:[\s{]*["']?(component|exposure|calls)\b"""
    rb"""|\bmachine["']?\s*:(\s|\{|#[^\n]*+)*+["']?(start|down|states)\b"""
    # Before a name, and not before a value, as a parameter file has it.
    rb"""|\bharmless["']?\s*:\s*["']?(?!(?i:true|false|yes|no)\b|\w+\s*[(:])[A-Za-z]"""
)


class TextLoader:
    """Text models in YAML."""

    def confidence(self, source: Source) -> int:
        if source.suffix not in (".yaml", ".yml"):
            return 0
        text = source.start(_BYTES_SEARCHED)
        scenarios = _SCENARIOS.search(text)
        if scenarios and _STRUCTURE.search(text, scenarios.end()):
            return 50
        return 2  # parameter files and other tools' settings are YAML too

    def load(self, source: Source, options: LoadOptions) -> Model:
        # Imported here for start-up time.
        from umlrel.formats.yaml_model.document import read_text_model

        return read_text_model(source)

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        # Imported here for start-up time.
        from umlrel.formats.yaml_model.annotations import annotate

        return annotate(source, analysis)


LOADER = TextLoader()
