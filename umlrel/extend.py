"""Everything that a plugin needs. These names stay, wherever their definitions move."""

from umlrel.engine.evaluator import Method
from umlrel.engine.numbers import Chance, Numbers
from umlrel.engine.outcomes import FAILED, Outcome
from umlrel.formats.uml_xmi.dialect import Dialect
from umlrel.formats.uml_xmi.rewriting import add, add_tagged_value, assume, doubt, move, retype
from umlrel.model.behaviours import Behaviour, Step, descendants, sequence
from umlrel.model.codes import declare
from umlrel.model.codes.declaration import Code
from umlrel.model.design import BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.drawn import Alternatives, Execute, Loop
from umlrel.model.elements import Element
from umlrel.model.sources import SURE, Loader, LoadOptions, Source
from umlrel.parameters.entries import parameter
from umlrel.reports import Report
from umlrel.results.analysis import Analysis
from umlrel.xmi.document import Document

__all__ = [
    "FAILED",
    "SURE",
    "Alternatives",
    "Analysis",
    "Behaviour",
    "BoundScenario",
    "Chance",
    "Code",
    "Dialect",
    "Document",
    "Element",
    "Execute",
    "LoadOptions",
    "Loader",
    "Location",
    "Log",
    "Loop",
    "Method",
    "Model",
    "Numbers",
    "Outcome",
    "Report",
    "Scenario",
    "Source",
    "Step",
    "add",
    "add_tagged_value",
    "assume",
    "declare",
    "descendants",
    "doubt",
    "error",
    "move",
    "parameter",
    "retype",
    "sequence",
]
