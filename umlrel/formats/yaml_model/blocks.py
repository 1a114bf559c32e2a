"""The structure of one scenario: blocks of any kind, nested freely."""

from __future__ import annotations

from umlrel.formats.yaml_model.chains import Chains
from umlrel.formats.yaml_model.diagrams import Diagram
from umlrel.formats.yaml_model.kinds import EXECUTING_KINDS, KINDS, kind_and_content
from umlrel.formats.yaml_model.nesting import Nesting
from umlrel.formats.yaml_model.operations import Operations
from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.behaviours import Behaviour, Sequence, Structure
from umlrel.model.diagnostics import Log
from umlrel.model.drawn import DistributedLoop, Execute, LoopBlock, Transfer
from umlrel.model.elements import Element
from umlrel.parameters.yaml.nodes import YamlNode


class Blocks:
    """Follows the names of blocks, and hands each kind to `Chains` or to a new `Diagram`.

    The `name` that is passed down is that of the nearest named block, state or scenario.
    Among an operation's calls there is a `caller`, whose connector each execution pays first.
    """

    def __init__(
        self,
        registry: Registry,
        operations: Operations,
        log: Log,
        caller: Element | None = None,
        nesting: Nesting | None = None,
    ) -> None:
        self._registry = registry
        self._operations = operations
        self._log = log
        self._caller = caller
        self._nesting = nesting or Nesting()
        self._chains = Chains(registry, operations, log, caller, self._called_by)
        self._of_callers: dict[Element | None, Blocks] = {caller: self}
        self._named: dict[str, Behaviour] = {}

    def scenario(
        self, name: str, node: YamlNode, fields: dict[str, YamlNode]
    ) -> tuple[str, Behaviour]:
        """What reports call this kind of scenario, and its behaviour."""
        kind, content = kind_and_content(node, fields)
        if kind == "block":
            behaviour = self.behaviour(content, name)
        else:
            behaviour = self._of_kind(kind, content, name)
        if isinstance(behaviour, Structure | LoopBlock | DistributedLoop | Execute):
            return "block diagram", behaviour
        if kind == "style":
            return "style", behaviour
        return "chain", behaviour

    def behaviour(self, block: YamlNode, name: str) -> Behaviour:
        """A block on its own, outside any diagram."""
        with self._nesting.inside(block):
            if not block.is_mapping:
                return self._by_name(block)
            kind, content = kind_and_content(block, block.fields(KINDS))
            return self._of_kind(kind, content, name)

    def _called_by(self, caller: Element | None, block: YamlNode, name: str) -> Behaviour:
        if caller not in self._of_callers:
            blocks = Blocks(self._registry, self._operations, self._log, caller, self._nesting)
            self._of_callers[caller] = blocks
        return self._of_callers[caller].behaviour(block, name)

    def _by_name(self, reference: YamlNode) -> Behaviour:
        """A component, or a block of the section `blocks`."""
        name = reference.text()
        if name in self._registry.components:
            execution = self._registry.execution(name)
            if self._caller is None:
                return execution
            return Sequence((Transfer(self._caller, execution.component), execution))
        if name not in self._named:
            definition = self._registry.block(name, reference.location)
            self._named[name] = self.behaviour(definition, name)
        return self._named[name]

    def _of_kind(self, kind: str, content: YamlNode, name: str) -> Behaviour:
        if kind in EXECUTING_KINDS:
            return self._chains.read(kind, content, name)
        diagram = Diagram(self._registry, self._operations, self._log, self._chains, self._nesting)
        return diagram.read(kind, content, name)
