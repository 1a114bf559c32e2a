"""What travels with an object beside its features: where it was written, and what is in doubt.

It is JSON in one attribute. So it moves with its object, survives any way of saving, and adds
nothing to `eAllContents`.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, NamedTuple, get_args

from umlrel.ecore.references import UnresolvedError
from umlrel.model.diagnostics import Diagnostic, Location, PlacedId, Severity, error

#: The attribute, which the objects of our UML and Palladio metamodels all have.
ATTRIBUTE = "umlrelOrigin"


class Whole(NamedTuple):
    """What concerns a model as a whole."""

    #: Where it starts. Its results are filed under that path.
    start: Location
    exporter: str
    diagnostics: tuple[Diagnostic, ...] = ()
    #: The files whose diagrams get results.
    own_files: tuple[str, ...] = ()
    #: The content of the parameter files that were beside it, by path.
    sidecars: Mapping[str, bytes] = {}


class Record(NamedTuple):
    """The record of one object. `feature` to `path` are as in `umlrel.uml.front_end.Origin`."""

    location: Location
    #: The class as the file named it, if that is not the object's own.
    stated_class: str = ""
    feature: str = ""
    inferred: bool = False
    qualifies: bool = True
    path: str = ""
    #: For a tag, whether its one text lists all its values.
    inline: bool = False
    #: Why each reference that leads nowhere does so, by the name of its feature; for the base of
    #: a stereotype, by its text.
    unresolved: Mapping[str, UnresolvedError] = {}
    #: For a diagram, what its front end doubts or had to assume.
    notes: tuple[Diagnostic, ...] = ()
    #: Only on the object that the model starts from.
    whole: Whole | None = None
    aliases: tuple[str, ...] = ()

    def with_unresolved(self, key: str, problem: UnresolvedError) -> Record:
        return self._replace(unresolved={**self.unresolved, key: problem})


_PLAIN_FIELDS = ("stated_class", "feature", "inferred", "qualifies", "path", "inline")


def encode(record: Record) -> str:
    """A record as text, without the fields that have their defaults."""
    data: dict[str, Any] = {"at": _location_data(record.location)}
    for name in _PLAIN_FIELDS:
        if getattr(record, name) != Record._field_defaults[name]:
            data[name] = getattr(record, name)
    if record.unresolved:
        data["unresolved"] = {
            feature: [str(problem), problem.external, problem.no_file]
            for feature, problem in record.unresolved.items()
        }
    if record.notes:
        data["notes"] = [_diagnostic_data(note) for note in record.notes]
    if record.aliases:
        data["aliases"] = record.aliases
    if record.whole:
        data["whole"] = _whole_data(record.whole)
    return json.dumps(data, separators=(",", ":"))


def _whole_data(whole: Whole) -> dict[str, Any]:
    return whole._asdict() | {
        "diagnostics": [_diagnostic_data(note) for note in whole.diagnostics],
        "sidecars": {
            path: content.decode(errors="surrogateescape")
            for path, content in whole.sidecars.items()
        },
    }


def _diagnostic_data(note: Diagnostic) -> dict[str, Any]:
    data = {field.name: getattr(note, field.name) for field in fields(note)}
    return data | {"location": _location_data(note.location)}


def _location_data(location: Location) -> list[object]:
    return [*location, location.path] if location.path else [*location]


def decode(text: str, place: Location) -> Record:
    """The record in a text. A damaged one is an error, since it may have held a doubt."""
    try:
        return _record(json.loads(text))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as problem:
        message = f"the {ATTRIBUTE} of an element is damaged: {problem!r}"
        hint = "leave that attribute as umlrel.read has set it"
        raise error("origin-damaged", message, place, hint) from None


def _record(data: dict[str, Any]) -> Record:
    record = Record(_location(data.pop("at")))
    if not data:  # by far the commonest case
        return record
    unresolved = {}
    for feature, (cause, external, no_file) in data.pop("unresolved", {}).items():
        unresolved[feature] = UnresolvedError(cause, external, no_file)
    notes = tuple(map(_diagnostic, data.pop("notes", ())))
    whole = _whole(data.pop("whole")) if "whole" in data else None
    aliases = tuple(_checked(alias, str) for alias in data.pop("aliases", ()))
    for name, value in data.items():
        _checked(value, type(Record._field_defaults[name]))
    return record._replace(unresolved=unresolved, notes=notes, whole=whole, aliases=aliases, **data)


def _whole(data: dict[str, Any]) -> Whole:
    return Whole(
        start=_location(data["start"]),
        exporter=_checked(data["exporter"], str),
        diagnostics=tuple(map(_diagnostic, data["diagnostics"])),
        own_files=tuple(_checked(file, str) for file in data["own_files"]),
        sidecars={
            path: text.encode(errors="surrogateescape") for path, text in data["sidecars"].items()
        },
    )


def _diagnostic(data: dict[str, Any]) -> Diagnostic:
    if data["severity"] not in get_args(Severity):
        raise ValueError(f"'{data['severity']}' is no severity")
    # The constructor would refuse a plugin's undeclared code as if umlrel had raised it.
    note = object.__new__(Diagnostic)
    for name in ("severity", "code", "message", "hint"):
        object.__setattr__(note, name, _checked(data[name], str))
    object.__setattr__(note, "location", _location(data["location"]))
    return note


def _location(data: list[Any]) -> Location:
    file, line, element, *path = data
    if path:
        element = PlacedId(_checked(element, str), _checked(path[0], str))
    return Location(_checked(file, str), _checked(line, int | None), _checked(element, str | None))


def _checked(value: Any, kind: Any) -> Any:
    if not isinstance(value, kind):
        raise TypeError(f"{value!r} is of the wrong type")
    return value
