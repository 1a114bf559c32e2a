"""The reliability of a software architecture, straight from its model."""

from umlrel.analyses.evaluator import Evaluator
from umlrel.api import (
    Options,
    analyze,
    annotate,
    annotation,
    check,
    compare,
    evaluator,
    export,
    inspect,
    load,
    optimize,
    parameter_file,
    parameter_template,
    rank_styles,
    sensitivity,
    sweep,
)
from umlrel.matrices import ChainResult, solve_chain
from umlrel.model.design import Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, UmlrelError
from umlrel.model.inventory import Inventory
from umlrel.model.results import (
    Analysis,
    Block,
    BlockDiagram,
    Bounds,
    Contribution,
    FocalElement,
    Importance,
    Result,
    ResultEvidence,
    Sensitivity,
    StyleRank,
    StyleRanking,
    Sweep,
)
from umlrel.model.revisions import Comparison, Design, Optimum
from umlrel.model.sources import Source
from umlrel.model.verdicts import Case, Check, Requirement
from umlrel.model.version import VERSION

__version__ = VERSION

__all__ = [
    "Analysis",
    "Block",
    "BlockDiagram",
    "Bounds",
    "Case",
    "ChainResult",
    "Check",
    "Comparison",
    "Contribution",
    "Design",
    "Diagnostic",
    "Evaluator",
    "FocalElement",
    "Importance",
    "Inventory",
    "Location",
    "Model",
    "Optimum",
    "Options",
    "Requirement",
    "Result",
    "ResultEvidence",
    "Scenario",
    "Sensitivity",
    "Source",
    "StyleRank",
    "StyleRanking",
    "Sweep",
    "UmlrelError",
    "analyze",
    "annotate",
    "annotation",
    "check",
    "compare",
    "evaluator",
    "export",
    "inspect",
    "load",
    "optimize",
    "parameter_file",
    "parameter_template",
    "rank_styles",
    "sensitivity",
    "solve_chain",
    "sweep",
]
