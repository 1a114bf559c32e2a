"""The reliability of a software architecture, straight from its model."""

from umlrel.api import Options, analyze, annotate, inspect, load, parameter_template, rank_styles
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, UmlrelError
from umlrel.model.inventory import Inventory
from umlrel.model.results import Analysis, Block, BlockDiagram, Bounds, Contribution, Result, StyleRank, StyleRanking
from umlrel.model.sources import Source
from umlrel.model.version import VERSION

__version__ = VERSION

__all__ = [
    "Analysis",
    "Block",
    "BlockDiagram",
    "Bounds",
    "Contribution",
    "Diagnostic",
    "Inventory",
    "Location",
    "Model",
    "Options",
    "Result",
    "Scenario",
    "Source",
    "StyleRank",
    "StyleRanking",
    "UmlrelError",
    "analyze",
    "annotate",
    "inspect",
    "load",
    "parameter_template",
    "rank_styles",
]
