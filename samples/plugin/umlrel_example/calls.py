"""A loader that builds UML, and leaves its meaning to umlrel. A `.calls` file is one sequence:

Shop: reliability = 0.99           a component's values, as in a `umlrel:` comment
Shop -- Bank: reliability = 0.999  those of a connector
Shop -> Bank: pay                  a message
par                                or alt, opt or loop, with any values: `opt: prob = 0.1`
and                                the next operand, likewise
end
"""

import re

from umlrel import extend
from umlrel_example.lines import statements, with_results

_STATEMENT = re.compile(
    r"((?P<keyword>par|alt|opt|loop|and|end)|(?P<name>\w+)(\s*(?P<link>->|--)\s*(?P<other>\w+))?)"
    r"(\s*:\s*(?P<text>.+))?"
)
_HINT = "write a message as in 'Shop -> Bank: pay'"


class CallsLoader:
    def confidence(self, source: extend.Source) -> int:
        return 50 if source.suffix == ".calls" else 0

    def load(self, source: extend.Source, options: extend.LoadOptions) -> extend.Model:
        return extend.transform(self.uml_model(source), options)

    def uml_model(self, source: extend.Source) -> "extend.UmlModel":
        diagram = _Diagram(source)
        for statement, place in statements(source, _STATEMENT, _HINT):
            diagram.read(statement, place)
        return diagram.finish()

    def annotate(self, source: extend.Source, analysis: extend.Analysis) -> bytes:
        return with_results(source, analysis.results)


class _Diagram:
    def __init__(self, source: extend.Source) -> None:
        self._builder = extend.UmlBuilder(source, exporter="calls")
        self._interaction = self._builder.at(1).interaction("Run")
        self._components = {}
        self._lifelines = {}
        #: The combined fragments that are open.
        self._fragments = []
        #: The diagram, and the current operand of each of those. Messages go into the last.
        self._sequences = [self._interaction]

    def read(self, statement: re.Match[str], place: extend.Location) -> None:
        self._builder.at(place.line)
        name, other, text = statement["name"], statement["other"], statement["text"]
        if statement["link"] == "->":
            self._sequences[-1].message(self._lifeline(name), self._lifeline(other), text or "")
            return
        if statement["keyword"]:
            element = self._frame(statement["keyword"])
        elif statement["link"] == "--":
            element = self._builder.connect(self._component(name), self._component(other))
        else:
            element = self._component(name)
        if text:
            self._builder.comment(element, f"umlrel: {text}")

    def finish(self) -> "extend.UmlModel":
        if self._fragments:
            self._interaction.doubt("a fragment has no end", "close it with 'end'")
        return self._builder.finish()

    def _frame(self, keyword: str):
        """Open, divide or close a fragment. Returns what the line's values are for."""
        if keyword not in ("and", "end"):
            self._fragments.append(self._sequences[-1].fragment(keyword))
        elif self._fragments:
            self._sequences.pop()
        else:
            message = f"'{keyword}' is outside every fragment"
            raise extend.error("line-unreadable", message, self._builder.place, "delete it")
        if keyword == "end":
            return self._fragments.pop()
        self._sequences.append(self._fragments[-1].operand())
        return self._sequences[-1]

    def _component(self, name: str):
        if name not in self._components:
            self._components[name] = self._builder.component(name)
        return self._components[name]

    def _lifeline(self, name: str):
        if name not in self._lifelines:
            self._lifelines[name] = self._interaction.lifeline("", self._component(name))
        return self._lifelines[name]


LOADER = CallsLoader()
