"""Describes the routes in OpenAPI. They read their own forms, so FastAPI cannot."""

from __future__ import annotations

import json
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi

from umlrel.service.fields import Field

_REFUSALS = {
    "401": "The service has a token, and it is missing or wrong.",
    "403": "The request is for a foreign host name, or from a page of another site.",
    "408": "The upload took too long to arrive.",
    "413": "The upload is too large, as sent or once unpacked.",
    "422": "Bad input, or the limit on time or memory. Scenarios that could be analysed still have their results.",
    "500": "A fault in umlrel.",
    "503": "The queue is full, or the worker died. Try again after Retry-After seconds.",
}


def json_answer(description: str, schema: str) -> dict[str, Any]:
    content = {"application/json": {"schema": {"$ref": f"#/components/schemas/{schema}"}}}
    return {"description": description, "content": content}


def file_answer(description: str) -> dict[str, Any]:
    headers = {
        "Content-Disposition": {"description": "The file's name.", "schema": {"type": "string"}},
        "Umlrel-Warnings": {
            "description": "How many warnings there were.",
            "schema": {"type": "integer"},
        },
        "Umlrel-Assumptions": {
            "description": "How many assumptions were made.",
            "schema": {"type": "integer"},
        },
    }
    content = {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}
    return {"description": description, "headers": headers, "content": content}


def page_operation(fields: Sequence[Field], description: str) -> dict[str, Any]:
    """Of a route that answers with a page, as it also does where only some scenarios have errors."""
    content = {"text/html": {"schema": {"type": "string"}}}
    described = operation(fields, {"description": description, "content": content})
    described["responses"]["422"]["content"] |= content
    return described


def operation(
    fields: Sequence[Field], success: dict[str, Any], bad_input: str = "Document"
) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes these fields."""
    properties = {field.name: _schema(field) for field in fields}
    form = {
        "type": "object",
        "required": ["model"],
        "properties": properties,
        "additionalProperties": False,
    }
    refusals = {
        status: json_answer(text, bad_input if status == "422" else "Document")
        for status, text in _REFUSALS.items()
    }
    refusals["503"]["headers"] = {"Retry-After": {"schema": {"type": "integer"}}}
    return {
        "parameters": [
            {"name": f.name, "in": "query", "schema": _schema(f)}
            for f in fields
            if f.kind != "file"
        ],
        "requestBody": {"required": True, "content": {"multipart/form-data": {"schema": form}}},
        "responses": {"200": success, **refusals},
    }


def _schema(field: Field) -> dict[str, Any]:
    schema: dict[str, Any] = {
        "type": field.kind if field.kind in ("integer", "number", "boolean") else "string"
    }
    if field.kind == "file":
        schema |= {"format": "binary", "contentMediaType": "application/octet-stream"}
    if field.choices:
        schema["enum"] = list(field.choices)
    aliases = f" Also accepted as {' or '.join(field.aliases)}." if field.aliases else ""
    return {
        **({"type": "array", "items": schema} if field.repeatable else schema),
        "description": field.help + aliases,
    }


def describe(app: FastAPI, has_token: bool) -> dict[str, Any]:
    whole = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    components = whole.setdefault("components", {})
    components.setdefault("schemas", {}).update(
        json.loads((files("umlrel.service") / "schemas.json").read_bytes())
    )
    if has_token:
        components["securitySchemes"] = {
            scheme: {"type": "http", "scheme": scheme} for scheme in ("bearer", "basic")
        }
        whole["security"] = [{"bearer": []}, {"basic": []}]
    return whole
