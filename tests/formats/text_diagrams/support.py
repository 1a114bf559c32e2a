"""Small diagrams, and what umlrel makes of them."""

import umlrel

#: Its reliability is 0.9, since the actor never fails.
PAY = ["sequenceDiagram", "actor U", "U->>Bank: pay", "%% umlrel: reliability = 0.9"]


def puml(*lines):
    return "\n".join(["@startuml", *lines, "@enduml", ""])


def fenced(*lines, language="mermaid", prefix="", fence="```"):
    return "".join(f"{prefix}{line}\n" for line in (fence + language, *lines, fence))


def source(name, text, **others):
    """`others` are further files, with `_` for each dot and `__` for each slash in a path."""
    files = {name: text}
    for key, content in others.items():
        files[key.replace("__", "/").replace("_", ".")] = content
    encoded = {path: c if isinstance(c, bytes) else c.encode() for path, c in files.items()}
    return umlrel.Source(name, encoded)


def analyze(text, name="a.puml", yaml=None, files=None, **options):
    if yaml is not None:
        options["parameters"] = source("values.yaml", yaml)
    try:
        return umlrel.analyze(source(name, text, **(files or {})), **options)
    except umlrel.UmlrelError as problem:
        return umlrel.Analysis(diagnostics=problem.diagnostics)


def figures(analysis):
    return {result.title: round(result.reliability.lower, 12) for result in analysis.results}


def figure(*arguments, **options):
    analysis = analyze(*arguments, **options)
    assert analysis.ok, analysis.diagnostics
    (result,) = analysis.results
    return result.reliability.lower


def codes(analysis):
    return [note.code for note in analysis.diagnostics]


def lines_of(analysis, code):
    return [note.location.line for note in analysis.diagnostics if note.code == code]
