"""Palladio Component Models: from pyecore objects to the model, and the results as an EMF model."""

from __future__ import annotations

import os
from collections.abc import Sequence

from umlrel.formats.palladio.files import SUFFIXES, choose_files, pair_up
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, error
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis

RESULTS_SUFFIX = ".umlrelresults"


class PalladioLoader:
    """Palladio models (PCM 5.0 to 5.2)."""

    def confidence(self, source: Source) -> int:
        if source.suffix == ".usagemodel" or source.is_folder():
            return 50
        return 5 if source.suffix in SUFFIXES else 0  # part of a model, but none by itself

    def main_files(self, source: Source) -> tuple[Source, Source]:
        return choose_files(source)

    def combine(self, sources: Sequence[Source]) -> list[Source]:
        return pair_up(sources)

    def load(self, source: Source, options: LoadOptions) -> Model:
        from umlrel.formats.palladio.transform import transform

        return transform(source)

    def target(self, source: Source, output: str | None) -> str:
        """Palladio's files have no place for results, so those go into a file of their own."""
        if output and os.path.splitext(output)[1].lower() in SUFFIXES:
            message = "the results of a Palladio model are a model of their own, and would replace this file"
            raise error(
                "output-is-input",
                message,
                Location(output),
                f"name the output NAME{RESULTS_SUFFIX}",
            )
        return output or os.path.splitext(choose_files(source)[0].path)[0] + RESULTS_SUFFIX

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        from umlrel.reports.emf import render

        return render(analysis).encode()


LOADER = PalladioLoader()
