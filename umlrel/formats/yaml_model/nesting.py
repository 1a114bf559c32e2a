"""Guards against blocks that contain themselves, or that nest too deeply."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from umlrel.parameters.yaml.nodes import YamlNode

MAX_DEPTH = 60


class Nesting:
    """The blocks that are being read."""

    def __init__(self) -> None:
        #: Their names, outermost first; None for one that is written out in place.
        self._open: list[str | None] = []

    @contextmanager
    def inside(self, block: YamlNode) -> Iterator[None]:
        """Check that a block may stand here, and keep it open while it is read."""
        if block.is_list:
            hint = "say how its items combine, as in {series: [A, B]}"
            raise block.refuse("is a list, which is not a block", hint)
        name = None
        if not block.is_mapping:
            name = block.text()
            self._refuse_circle(block, name)
        if len(self._open) > MAX_DEPTH:
            problem = f"is nested more than {MAX_DEPTH} deep"
            raise block.refuse(problem, "flatten the blocks", "limit-nesting")
        self._open.append(name)
        try:
            yield
        finally:
            self._open.pop()

    def _refuse_circle(self, block: YamlNode, name: str) -> None:
        if name not in self._open:
            return
        start = self._open.index(name)
        circle = [outer for outer in self._open[start:] if outer]
        problem = f"makes the block '{name}' contain itself: {' > '.join([*circle, name])}"
        hint = "use a chain, or a loop, for something that repeats"
        raise block.refuse(problem, hint, "block-cycle")
