"""Reads Palladio Component Models (PCM), and writes their results as an EMF model.

`files` finds a model's files and `reader` builds their pyecore objects. `transform` then follows
each usage scenario through `actions`, `control` and `calls` to make a behaviour of it.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from umlrel.formats.palladio.files import SUFFIXES, choose_files, pair_up
from umlrel.formats.resources import (
    CERTAIN,
    PALLADIO_NAMESPACE,
    RESULTS_SUFFIX,
    carried_sidecars,
    is_saved,
)
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, error
from umlrel.model.sources import LoadOptions, Source
from umlrel.results.analysis import Analysis


class PalladioLoader:
    """Palladio models (PCM 5.0 to 5.2)."""

    def confidence(self, source: Source) -> int:
        if _is_resource(source):
            return CERTAIN
        if source.suffix == ".usagemodel" or source.is_folder():
            return 50
        if source.suffix in SUFFIXES:
            return 5  # part of a model, but none by itself
        return 0

    def main_files(self, source: Source) -> tuple[Source, ...]:
        if _is_resource(source):
            return (source,)
        return choose_files(source)

    def combine(self, sources: Sequence[Source]) -> list[Source]:
        return pair_up(sources)

    def load(self, source: Source, options: LoadOptions) -> Model:
        # Imported here for start-up time.
        if _is_resource(source):
            from umlrel.formats.resources.palladio import load

            return load(source)
        from umlrel.formats.palladio.transform import transform

        return transform(source)

    def resource(self, source: Source, sidecars: dict[str, bytes]) -> Any:
        # Imported here for start-up time.
        from umlrel.formats.resources.palladio import read

        return read(source, sidecars)

    def sidecars(self, source: Source) -> list[Source]:
        return carried_sidecars(source, PALLADIO_NAMESPACE)

    def target(self, source: Source, output: str | None) -> str:
        """Palladio's files have no place for results, so those go into a file of their own."""
        if not output:
            usage_file, *_ = self.main_files(source)
            stem, _ = os.path.splitext(usage_file.path)
            return stem + RESULTS_SUFFIX
        _, suffix = os.path.splitext(output)
        if suffix.lower() in SUFFIXES:
            message = (
                "the results of a Palladio model are a model of their own, "
                "and would replace this file"
            )
            hint = f"name the output NAME{RESULTS_SUFFIX}"
            raise error("output-is-input", message, Location(output), hint)
        return output

    def annotate(self, source: Source, analysis: Analysis) -> bytes:
        # Imported here for start-up time.
        from umlrel.reports.emf import render

        return render(analysis).encode()


def _is_resource(source: Source) -> bool:
    return is_saved(source, PALLADIO_NAMESPACE)


LOADER = PalladioLoader()
