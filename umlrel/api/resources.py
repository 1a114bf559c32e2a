"""The calls that give models and results as real pyecore objects.

Each imports its work in its body, for start-up time.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from umlrel.model.sources import Source
from umlrel.results.analysis import Analysis
from umlrel.runs.inputs import Inputs, PathLike, one_model

if TYPE_CHECKING:
    from pyecore.ecore import EPackage
    from pyecore.resources import Resource


def read(
    path: PathLike | Source | Sequence[PathLike | Source],
    *,
    sidecar: bool = True,
    pathmaps: Mapping[str, PathLike] | None = None,
    flowcharts: bool = False,
) -> Resource:
    """A UML or Palladio model, in any format, as a resource that can be edited and saved.

    It holds what umlrel reads of the model and of the files that it refers to, with its sidecar
    and all that is in doubt. Every call that takes a model takes it.
    """
    source = one_model(path)
    if not isinstance(source, Source):
        raise TypeError("only a file can be read, not a loaded model")
    inputs = Inputs({"sidecar": sidecar, "pathmaps": pathmaps or {}, "flowcharts": flowcharts})
    return inputs.resource(source)


def metamodels() -> dict[str, EPackage]:
    """The packages of UML, stereotypes, Palladio and results, by nsURI, for a registry."""
    from umlrel.ecore.packages import packages

    return packages()


def results_resource(analysis: Analysis) -> Resource:
    """The results and diagnostics of an analysis or a check, as an instance of `results.ecore`."""
    from umlrel.ecore.packages import resource_from
    from umlrel.reports.emf import render

    if not isinstance(analysis, Analysis):
        raise TypeError(f"this takes what analyze returns, not a {type(analysis).__name__}")
    return resource_from(render(analysis).encode(), "results.umlrelresults")
