"""Everything that a plugin needs. These names stay, wherever their definitions move."""

from umlrel.analyses.evaluator import Method
from umlrel.analyses.numbers import Chance, Numbers
from umlrel.analyses.outcomes import FAILED, Outcome
from umlrel.model.behaviours import Behaviour, Step, descendants, sequence
from umlrel.model.codes import declare
from umlrel.model.codes.declaration import Code
from umlrel.model.design import BoundScenario, Model, Scenario
from umlrel.model.diagnostics import Location, Log, error
from umlrel.model.drawn import Alternatives, Execute, Loop
from umlrel.model.elements import Element
from umlrel.model.results import Analysis
from umlrel.model.sources import SURE, Loader, LoadOptions, Source
from umlrel.parameters.entries import parameter
from umlrel.reports import Report
from umlrel.xmi.dialects import Dialect
from umlrel.xmi.document import Document
from umlrel.xmi.rewriting import add, add_tagged_value, assume, doubt, move, retype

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
