"""Everything that a plugin needs. These names stay, wherever their definitions move."""

from importlib import import_module
from typing import TYPE_CHECKING

from umlrel.engine.evaluator import Method
from umlrel.engine.numbers import Chance, Numbers
from umlrel.engine.outcomes import FAILED, Outcome
from umlrel.formats.uml_xmi.dialect import Dialect, Results
from umlrel.formats.uml_xmi.rewriting import add, add_tagged_value, assume, doubt, move, retype
from umlrel.model.behaviours import SKIP, Behaviour, Parallel, Step, descendants, sequence
from umlrel.model.codes import declare
from umlrel.model.codes.declaration import Code
from umlrel.model.design import BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Diagnostic, Location, Log, UmlrelError, error
from umlrel.model.drawn import (
    Alternatives,
    Execute,
    Flow,
    FlowEdge,
    FlowNode,
    Loop,
    Occurrence,
    Transfer,
)
from umlrel.model.elements import Element
from umlrel.model.flow_builder import Arc, build_flow
from umlrel.model.sources import SURE, Loader, LoadOptions, Source
from umlrel.model.values.expressions import Parameter
from umlrel.parameters.entries import parameter
from umlrel.reports import Report
from umlrel.results.analysis import Analysis, Result
from umlrel.results.annotations import is_result, result_lines
from umlrel.xmi.document import Document
from umlrel.xmi.splice import Splicer

if TYPE_CHECKING:
    from umlrel.uml.builder import UmlBuilder
    from umlrel.uml.front_end import UmlModel
    from umlrel.uml.transform import transform
    from umlrel.uml.write_back import results_by_id

__all__ = [
    "FAILED",
    "SKIP",
    "SURE",
    "Alternatives",
    "Analysis",
    "Arc",
    "Behaviour",
    "BoundScenario",
    "Chance",
    "Code",
    "Diagnostic",
    "Dialect",
    "Document",
    "Element",
    "Execute",
    "Flow",
    "FlowEdge",
    "FlowNode",
    "LoadOptions",
    "Loader",
    "Location",
    "Log",
    "Loop",
    "Method",
    "Model",
    "Numbers",
    "Occurrence",
    "Outcome",
    "Parallel",
    "Parameter",
    "Report",
    "Result",
    "Results",
    "Scenario",
    "Source",
    "Splicer",
    "Step",
    "Transfer",
    "UmlBuilder",
    "UmlModel",
    "UmlrelError",
    "add",
    "add_tagged_value",
    "assume",
    "build_flow",
    "declare",
    "descendants",
    "doubt",
    "error",
    "is_result",
    "move",
    "parameter",
    "result_lines",
    "results_by_id",
    "retype",
    "sequence",
    "transform",
]

# Every plugin is imported at every start, so UML's rules are imported only when they are used.
_ON_DEMAND = {
    "UmlBuilder": "umlrel.uml.builder",
    "UmlModel": "umlrel.uml.front_end",
    "results_by_id": "umlrel.uml.write_back",
    "transform": "umlrel.uml.transform",
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _ON_DEMAND:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(_ON_DEMAND[name]), name)
