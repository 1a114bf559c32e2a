"""Describes the public interface as lines of text, of which a release's must all stay true.

To freeze a release: python -m tests.promises.interface > tests/promises/vX_Y/interface.txt
"""

import dataclasses
import inspect
from importlib import import_module

import click

import umlrel
from umlrel import extend

#: Objects that results and plugins hand to a program, though no module exports them.
REACHED = {
    "report": lambda: umlrel.report(_model()),
    "dossier": lambda: umlrel.report(_model()).dossier,
    "export": lambda: umlrel.export(_model(), "prism"),
    "annotation": lambda: umlrel.annotation(_model()),
    "change": lambda: umlrel.compare([_model(), _model()]).changes[0],
    "candidate": lambda: umlrel.compare([_model(), _model()]).designs[0],
    "sensitivity": lambda: umlrel.sensitivity(_model()).results[0],
    "sweep point": lambda: umlrel.sweep(_model(), {"A": [0.5, 0.6]}).points[0],
}


def _model():
    return umlrel.Source("m.yaml", {"m.yaml": b"components: {A: 0.9}\nscenarios: {Run: {block: A}}\n"})


def describe():
    for module in (umlrel, extend):
        for name in module.__all__:
            yield from _thing(f"{module.__name__}.{name}", getattr(module, name))
    for name in ("create_app", "Limits"):
        yield from _thing(f"umlrel.service.{name}", getattr(import_module("umlrel.service"), name))
    for name, make in REACHED.items():
        yield from _thing(f"the {name}", type(make()))
    yield from _commands()
    yield from _routes()


def _thing(name, thing):
    yield name
    if inspect.isfunction(thing):
        yield from _arguments(name, thing)
        yield from _keywords(name, thing)
    elif inspect.isclass(thing) and thing.__module__.startswith("umlrel"):
        yield from _members(name, thing)


def _arguments(name, function):
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {argument.name} at {position}"
        elif argument.kind is argument.KEYWORD_ONLY:
            yield f"{name} takes {argument.name}"
        if argument.default is not argument.empty:
            yield f"{name} can do without {argument.name}"
    needed = [a.name for a in inspect.signature(function).parameters.values() if _is_needed(a)]
    yield f"{name} needs only ({', '.join(needed)})"


def _is_needed(argument):
    return argument.default is argument.empty and argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)


def _keywords(name, function):
    """A call that takes options lists them when it is given one that it does not know."""
    arguments = inspect.signature(function).parameters
    if "options" not in arguments or arguments["options"].kind is not inspect.Parameter.VAR_KEYWORD:
        return
    try:
        function(*[None for argument in arguments.values() if _is_needed(argument)], no_such_keyword=1)
    except TypeError as refusal:
        for keyword in str(refusal).partition("known: ")[2].split(", "):
            yield f"{name} takes the option {keyword}"


def _members(name, kind):
    if dataclasses.is_dataclass(kind) or hasattr(kind, "_fields") or inspect.isfunction(kind.__init__):
        yield from _arguments(name, kind)
    for base in kind.__mro__:
        if not base.__module__.startswith("umlrel"):
            continue
        for member, value in vars(base).items():
            if member.startswith("_"):
                continue
            if inspect.isfunction(value):
                yield from _arguments(f"{name}.{member}", getattr(kind, member))
            yield f"{name}.{member}"


def _commands():
    cli = import_module("umlrel.cli").cli
    context = click.Context(cli)
    for name in cli.list_commands(context):
        for parameter in cli.get_command(context, name).params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"umlrel {name} {flag}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"umlrel {name} {flag} {choice}"


def _routes():
    from fastapi.testclient import TestClient

    with TestClient(import_module("umlrel.service").create_app(), base_url="http://localhost") as client:
        paths = client.get("/openapi.json").json()["paths"]
    for path, methods in paths.items():
        for method, operation in methods.items():
            yield f"{method.upper()} {path}"
            for content in operation.get("requestBody", {}).get("content", {}).values():
                for field in content["schema"].get("properties", ()):
                    yield f"{method.upper()} {path} {field}"


if __name__ == "__main__":
    print("\n".join(sorted(set(describe()))))
