"""`--map` and `--entry`. A name that fits nothing is an error: it was meant to do something."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase

from umlrel.estimation.counting.records import Operation
from umlrel.estimation.drawn.matching import COMPONENT_KINDS
from umlrel.estimation.spans import Facts
from umlrel.model.design import Model
from umlrel.model.diagnostics import Location, error, suggestion
from umlrel.model.elements import Kind
from umlrel.parameters.names import Names

_MAP = Location("--map")


class Renaming:
    def __init__(self, wanted: Mapping[str, str], model: Model | None) -> None:
        self._wanted = wanted
        self._model_names = Names(model.elements) if model else None
        self._unused = set(wanted)
        self._offered: dict[str, None] = {}

    def _new_name(self, name: str, kinds: tuple[Kind, ...]) -> str | None:
        """By the very name, else by the first pattern that fits it."""
        self._offered[name] = None
        keys = [name] if name in self._wanted else [k for k in self._wanted if fnmatchcase(name, k)]
        for key in keys:
            new_name = self._wanted[key]
            if self._model_names is None or self._model_names.matches(new_name, kinds):
                self._unused.discard(key)
                return new_name
        return None

    def component(self, name: str) -> str:
        return self._new_name(name, COMPONENT_KINDS) or name

    def services(self, facts: Sequence[Facts]) -> list[Facts]:
        """Services that get one name become one service."""
        names = {"": ""}
        renamed = []
        for one in facts:
            for name in (one.service, one.peer):
                if name not in names:
                    names[name] = self.component(name)
            renamed.append(one._replace(service=names[one.service], peer=names[one.peer]))
        return renamed

    def scenarios(self, titles: Mapping[Operation, str]) -> dict[Operation, str]:
        """The scenario of each operation that the user has named."""
        chosen = {}
        for operation, title in titles.items():
            is_a_service = title in self._offered and self._model_names is None
            if not is_a_service and (new_name := self._new_name(title, ("scenario",))):
                chosen[operation] = new_name
        return chosen

    def refuse_unused(self) -> None:
        for name in sorted(self._unused):
            fits_the_data = any(name == old or fnmatchcase(old, name) for old in self._offered)
            if fits_the_data and self._model_names:
                kinds = (*COMPONENT_KINDS, "scenario")
                self._model_names.find(self._wanted[name], kinds, "component or scenario", _MAP)
                message = f"'{name}' and '{self._wanted[name]}' are different kinds of thing"
                hint = "map a service or a test to a component, and an operation to a scenario"
                raise error("name-kind", message, _MAP, hint)
            message = f"the data has no service, entry operation or test '{name}'"
            raise error("name-unknown", message, _MAP, suggestion(name, self._offered))

    def entries(self, named: Iterable[str], services: Collection[str]) -> list[str]:
        """An entry may be named as the traces do, or as it is renamed."""
        entries = []
        for name in named:
            is_renamed = name in self._offered and name not in services
            service = self.component(name) if is_renamed else name
            if service not in services:
                message = f"the traces have no service '{name}'"
                hint = suggestion(name, services)
                raise error("name-unknown", message, Location("--entry"), hint)
            entries.append(service)
        return entries
