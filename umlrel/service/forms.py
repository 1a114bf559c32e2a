"""Checks what a request sent against the fields of its route."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from umlrel.model.diagnostics import Location, error, suggestion
from umlrel.service.fields import Field


class File(NamedTuple):
    name: str
    data: bytes


#: A field's name, and what was sent under it.
Part = tuple[str, str | File]


@dataclass(frozen=True)
class Form:
    model: list[File]
    parameters: list[File]
    main: list[str]
    #: The other fields, by their keywords.
    options: dict[str, Any]
    #: From the front page.
    sample: str = ""
    edits: Sequence[str] = ()


def as_form(parts: Iterable[Part], fields: Sequence[Field]) -> Form:
    """Whatever cannot be used is refused: a result without it would look right."""
    known = {name: field for field in fields for name in (field.name, *field.aliases)}
    given: dict[Field, list[Any]] = {}
    for name, value in parts:
        if (field := known.get(name.replace("-", "_"))) is None:
            hint = suggestion(name[:100], (field.name for field in fields))
            raise error("usage", f"this route has no field '{name[:100]}'", Location(), hint)
        if value in ("", File("", b"")):  # how a browser sends an input that was left blank
            continue
        if field.kind == "file" and not (isinstance(value, File) and value.name):
            raise field.refuse("takes a file with a name", f"with curl, write -F {name}=@FILE")
        if field.kind != "file" and isinstance(value, File):
            raise field.refuse("takes text, not a file", f"with curl, write -F {name}=VALUE")
        given.setdefault(field, []).append(value)
    values: dict[str, Any] = {
        f.keyword or f.name: sent if f.kind == "file" else f.value(sent)
        for f, sent in given.items()
    }
    sample, edits = values.pop("sample", ""), values.pop("edit", ())
    if sample and "model" in values:
        raise error("usage", "both a model and a sample were sent", Location(), "send one of them")
    if not sample and "model" not in values:
        raise error(
            "usage",
            "no model was sent",
            Location(),
            "send it as the file 'model': curl -F model=@FILE",
        )
    return Form(
        values.pop("model", []),
        values.pop("parameters", []),
        values.pop("main", []),
        values,
        sample,
        edits,
    )
