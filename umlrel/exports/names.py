"""What to call the parts of a bound scenario."""

from __future__ import annotations

from umlrel.engine.causes import own_row
from umlrel.model.behaviours import (
    Behaviour,
    Call,
    PerRun,
    Repeat,
    Simultaneous,
    Step,
    Structure,
    TypedFailure,
    While,
    descendants,
)
from umlrel.model.design import BoundScenario
from umlrel.model.values.expressions import Parameter

#: A contribution's kind and name.
Key = tuple[str, str]


def one_line(text: str) -> str:
    """No format can hold control characters, and a line break would end a comment."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def component_and_step(part: Step | Structure, whole: bool = False) -> tuple[str, str]:
    """A redundant group, and the `whole` block of a block diagram, serve all of a component's steps."""
    component = part.cause.name if part.cause else part.block.name
    step = ("" if whole else getattr(part, "title", "")) or part.block.name
    details = [step if step != component else "", part.label if isinstance(part, Step) else ""]
    details.append({"return": "return", "detection": "failure detected"}.get(part.nature, ""))
    return component, ", ".join(filter(None, details))


def loop_name(loop: Repeat | While) -> str:
    figure = loop.count if isinstance(loop, Repeat) else loop.probability
    return figure.name if isinstance(figure, Parameter) else ""


def title(part: Behaviour) -> str:
    match part:
        case TypedFailure():
            return title(part.parts[0])
        case Simultaneous():
            return " and ".join(map(title, part.parts))
        case PerRun():
            return f"{part.cause.name} is up"
        case Step() | Structure():
            name = ": ".join(filter(None, component_and_step(part)))
            if isinstance(part, Structure):
                return f"{name} (group)"
            return f"{name} (connector)" if part.cause and part.cause.kind == "connector" else name
        case Call():
            return f"call of '{part.target.name}'"
        case Repeat() | While() if loop_name(part):
            return f"loop '{loop_name(part)}'"
    first = next(
        (node for node in descendants(part) if isinstance(node, Step | Structure | Call)), None
    )
    kind = "loop" if isinstance(part, Repeat | While) else "part"
    return f"the {kind} that starts with {title(first)}" if first else f"an empty {kind}"


def blame_key(part: Behaviour) -> Key | None:
    """The contribution that is named after a part, if one is."""
    return part.cause[:2] if isinstance(part, Step | Structure | PerRun) and part.cause else None


def blame_keys(part: Behaviour) -> tuple[Key, ...]:
    """A part's own contribution, then those of its common causes and undetected failures."""
    key = blame_key(part)
    if key is None:
        return ()

    def below(node: Behaviour) -> tuple[Behaviour, ...]:
        return node.parts if node is part or not isinstance(node, PerRun) else ()

    keys = [key]
    for node in descendants(part, parts=below):
        if row := own_row(node):
            keys.append(row[:2])
    return tuple(dict.fromkeys(keys))


def blamed_inside(part: Behaviour, scenario: BoundScenario) -> tuple[Key, ...]:
    def below(node: Behaviour) -> tuple[Behaviour, ...]:
        return () if blame_key(node) else scenario.below(node)

    keys: list[Key] = []
    for node in descendants(part, parts=below):
        keys += blame_keys(node)
    return tuple(dict.fromkeys(keys))
