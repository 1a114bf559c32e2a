"""The blocks that deal with a failure: `retry`, `harmless` and `fallback`."""

from __future__ import annotations

from collections.abc import Callable

from umlrel.formats.yaml_model.kinds import subject_of
from umlrel.formats.yaml_model.registry import Registry
from umlrel.model.behaviours import Behaviour
from umlrel.model.drawn import Recovery, RecoveryKind
from umlrel.model.elements import Element
from umlrel.parameters.yaml.nodes import YamlNode

_HARMLESS_KEYS = ("block", "probability")


class Recoveries:
    """Each is named after its kind and its block, as in 'retry Ledger'."""

    def __init__(self, registry: Registry, behaviour: Callable[[YamlNode, str], Behaviour]) -> None:
        self._registry = registry
        self._behaviour = behaviour

    def retry(self, content: YamlNode, name: str) -> Behaviour:
        keys = ["block", "attempts", "probability", "exposure"]
        fields = content.fields(keys, required=["block", "attempts"])
        branch = self._branch("retry", content, fields, name)
        step = self._registry.element("step", branch.name, content, owner=name)
        self._registry.give(step, "attempts", fields["attempts"])
        if "exposure" in fields:
            first, later = _exposures(fields["exposure"])
            self._registry.give(step, "exposure", first)
            self._registry.give(step, "later_exposure", later)
        return Recovery((self._behaviour(fields["block"], name),), "retry", branch, step)

    def harmless(self, content: YamlNode, name: str) -> Behaviour:
        fields = {"block": content}
        if content.is_mapping and any(key.text() in _HARMLESS_KEYS for key, _ in content.pairs()):
            fields = content.fields(_HARMLESS_KEYS, required=["block"])
        body = self._behaviour(fields["block"], name)
        return Recovery((body,), "harmless", self._branch("harmless", content, fields, name))

    def fallback(self, content: YamlNode, name: str) -> Behaviour:
        keys = ["block", "otherwise", "probability"]
        fields = content.fields(keys, required=["block", "otherwise"])
        parts = self._behaviour(fields["block"], name), self._behaviour(fields["otherwise"], name)
        return Recovery(parts, "fallback", self._branch("fallback", content, fields, name))

    def _branch(
        self, kind: RecoveryKind, content: YamlNode, fields: dict[str, YamlNode], name: str
    ) -> Element:
        """What holds the chance that a failure is dealt with."""
        label = f"{kind} {subject_of(fields['block'], otherwise=name)}"
        branch = self._registry.element("branch", label, content, owner=name)
        if "probability" in fields:
            self._registry.give(branch, "probability", fields["probability"])
        return branch


def _exposures(node: YamlNode) -> list[YamlNode]:
    if not node.is_list or len(node.numbers(2)) != 2:
        hint = "write [first, later], for the first attempt and for each later one"
        raise node.refuse("must be a list of two values", hint)
    return node.numbers(2)
