"""Parses PlantUML that a test writes, and shows a sketch in a form that is easy to compare."""

from umlrel.formats.plantuml import parse
from umlrel.formats.text_diagrams.sketches import Fragment, Line, Message
from umlrel.model.diagnostics import Location
from umlrel.model.sources import Source


def lines_of(text, path):
    numbered = enumerate(text.split("\n"), 1)
    return [Line(line, Location(path, number)) for number, line in numbered]


def sketch_of(text, files=None):
    """`¦` separates lines. The first is line 2 of `docs/main.puml`."""
    whole = "@startuml\n" + text.replace("¦", "\n") + "\n@enduml"
    supplied = {"docs/main.puml": whole.encode()}
    for name, content in (files or {}).items():
        is_text = isinstance(content, str)
        supplied[name] = content.replace("¦", "\n").encode() if is_text else content
    return parse(lines_of(whole, "docs/main.puml"), Source("docs/main.puml", supplied))


def clean(text, files=None):
    sketch = sketch_of(text, files)
    assert list(sketch.log) == []
    return sketch


def findings(sketch):
    return [(found.severity, found.code, found.location.line) for found in sketch.log]


def remarks(item):
    return [remark.text for remark in item.remarks]


def events(items):
    for item in items:
        yield item
        if isinstance(item, Fragment):
            for operand in item.operands:
                yield from events(operand.items)


def messages(sketch):
    """As in `A>B`; the border is `_`."""
    shown = []
    for event in events(sketch.items):
        if isinstance(event, Message):
            ends = [end.name if end else "_" for end in (event.sender, event.receiver)]
            shown.append(">".join(ends))
    return shown


def states(regions):
    for region in regions:
        for state in region:
            yield state
            yield from states(state.regions)


def arrows(sketch):
    """As in `ok? [yes] Pay`. What has no name shows its kind."""
    shown = []
    for arrow in sketch.arrows:
        source, target = (end.name or end.kind for end in (arrow.source, arrow.target))
        shown.append(
            f"{source} [{arrow.label}] {target}" if arrow.label else f"{source} > {target}"
        )
    return sorted(shown)
