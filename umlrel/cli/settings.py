"""Defaults for the options, from `umlrel.toml` or the `[tool.umlrel]` of `pyproject.toml`."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from umlrel.model.diagnostics import Location, UmlrelError, error, suggestion
from umlrel.model.sources import Source

#: These are relative to the settings file.
_PATHS = ("paths", "parameters", "baseline", "output")
#: These would make one command do what was meant for another, so they belong in a command's own table.
_OWN = ("format", "output", "in-place", "force", "timeout")


def config_option() -> click.Option:
    text = "Settings to use. Default: the nearest umlrel.toml, or pyproject.toml with [tool.umlrel]. 'none' for none."
    return click.Option(
        ["--config"], metavar="FILE", is_eager=True, expose_value=False, callback=_apply, help=text
    )


def _candidates() -> Iterator[Path]:
    for folder in (Path.cwd(), *Path.cwd().parents):
        yield from (
            folder / name for name in ("umlrel.toml", "pyproject.toml") if (folder / name).is_file()
        )
        if (folder / ".git").exists():
            return


def _read(path: str) -> tuple[dict[str, Any], str] | None:
    data = Source(path).data
    text = data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )
    shared = os.path.basename(path) == "pyproject.toml"
    if shared and not re.search(r"tool\W+umlrel\b|^\[tool\]", text, re.MULTILINE):
        return None
    import tomllib

    try:
        table = tomllib.loads(
            text, parse_float=lambda number: number.replace("_", "")
        )  # keeps every digit
    except tomllib.TOMLDecodeError as problem:
        line = re.search(r"line (\d+)", str(problem))
        place = Location(path, int(line[1]) if line else 1)
        raise error(
            "settings-unreadable", f"the file is not TOML: {problem}", place, "mend this line"
        ) from None
    tools = table.get("tool")
    if not isinstance(tools, dict) or "umlrel" not in tools:
        return None if shared else (table, text)
    if not isinstance(tools["umlrel"], dict) or not (shared or table.keys() == {"tool"}):
        hint = "in pyproject.toml use one [tool.umlrel] table; in umlrel.toml, no such table"
        raise error(
            "settings-unreadable", "some of these settings would be lost", Location(path, 1), hint
        )
    return tools["umlrel"], text


def _keys(command: click.Command) -> dict[str, click.Parameter]:
    """An option's long flag, and its name in the library."""
    found = [
        p
        for p in command.params
        if p.expose_value and (isinstance(p, click.Option) or p.name == "paths")
    ]
    names = {(p.name or "").replace("_", "-"): p for p in found if not getattr(p, "is_flag", False)}
    return names | {flag[2:]: p for p in found for flag in p.opts if flag.startswith("--")}


def _apply(context: click.Context, option: click.Parameter, given: str | None) -> None:
    if given == "none" or context.resilient_parsing:
        return
    paths = [given] if given else map(os.path.relpath, _candidates())
    found = next(((path, *content) for path in paths if (content := _read(path))), None)
    if found is None:
        if given:
            raise error(
                "settings-unreadable",
                "the file has no [tool.umlrel]",
                Location(given, 1),
                "add that table",
            )
        return
    path, table, text = found

    def refuse(key: str, cause: str, hint: str) -> UmlrelError:
        match = re.search(rf"^[ \t]*\[?[\w.]*?[\"']?{re.escape(key)}\b", text, re.MULTILINE)
        line = text.count("\n", 0, match.start()) + 1 if match else 1
        return error(
            "settings-unreadable", f"the setting '{key}' {cause}", Location(path, line), hint
        )

    context.default_map = defaults = dict(_defaults(context, table, os.path.dirname(path), refuse))
    if defaults:
        click.echo(
            f"{path}: note: settings are read from here; --config none leaves them out", err=True
        )


def _defaults(
    context: click.Context,
    table: dict[str, Any],
    folder: str,
    refuse: Callable[[str, str, str], UmlrelError],
) -> Iterator[tuple[str, Any]]:
    group: Any = context.find_root().command
    commands, mine = group.list_commands(context), _keys(context.command)
    shared = {key: value for key, value in table.items() if key not in commands}
    own = table.get(context.command.name or "", {})
    if not isinstance(own, dict):
        raise refuse(
            context.command.name or "",
            "must be a table",
            f"write [{context.command.name}] above its keys",
        )
    for section in (shared, own):
        for written, value in section.items():
            key = written.replace("_", "-")
            if section is shared and key in _OWN:
                raise refuse(
                    written,
                    "differs from command to command",
                    "put it in a command's table, such as [check]",
                )
            if parameter := mine.get(key):
                try:
                    yield parameter.name or key, _value(context, parameter, value, folder)
                except click.BadParameter as problem:
                    raise refuse(
                        written, f"cannot be used: {problem.message}", "see --help for this option"
                    ) from None
                continue
            known = (
                {k for name in commands for k in _keys(group.get_command(context, name))}
                if section is shared
                else mine
            )
            if key not in known:
                raise refuse(written, "is unknown", suggestion(key, [*known, *commands]))


def _value(context: click.Context, parameter: click.Parameter, value: Any, folder: str) -> Any:
    if getattr(parameter, "is_flag", False):
        if not isinstance(value, bool):
            raise click.BadParameter("write true or false")
        return value
    many = parameter.multiple or parameter.nargs == -1
    if isinstance(value, dict) and many:
        value = [f"{name}={_text(item)}" for name, item in value.items()]
    items = [_text(item) for item in (value if isinstance(value, list) and many else [value])]
    if parameter.name in _PATHS:
        items = [os.path.normpath(os.path.join(folder, item)) for item in items]
    elif parameter.name == "pathmaps":
        items = [_pathmap_from(folder, item) for item in items]
    elif parameter.name == "exclude":
        items = [
            os.path.join(folder, item) if "/" in item.rstrip("/") and item[0] != "*" else item
            for item in items
        ]
    for item in items:
        parameter.type.convert(item, parameter, context)
    return items if many else items[0]


def _pathmap_from(folder: str, item: str) -> str:
    """`NAME=FOLDER`, with a folder that is relative to the settings file."""
    name, _, target = item.partition("=")
    if not (name and target):
        raise click.BadParameter('write pathmap = {NAME = "FOLDER"}')
    return f"{name}={os.path.normpath(os.path.join(folder, target))}"


def _text(value: Any) -> str:
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else str(value)
