"""Runs a program in a few arrays that are used over and over.

That is twice as quick as making an array for each step, since they stay in the cache. It pays for
a program that runs on millions of vectors, and has no kernels.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from umlrel.solve.circuit import Array, Program
from umlrel.solve.operations import ADD, DIVIDE, MULTIPLY, SUBTRACT, Operator

#: Vectors run in slices of this many, or of fewer if the arrays would have too many values.
_SLICE, _MOST_CELLS = 8192, 1 << 24
_WRITERS = {ADD: np.add, SUBTRACT: np.subtract, MULTIPLY: np.multiply, DIVIDE: np.divide}


class InPlace:
    """The same function as the program. A *register* is an input, a constant or a spare array."""

    def __init__(self, program: Program) -> None:
        self._constants = [value for value in program.constants if value is not None]
        given = [slot for slot, value in enumerate(program.constants) if value is not None]
        registers = {slot: place for place, slot in enumerate([*range(program.width), *given])}
        first_spare = len(registers)
        self._spares = 0
        #: What each step calls, with the registers of its operands and then of its result.
        self._steps: list[tuple[Callable[..., Any], list[int]]] = []
        idle: list[int] = []
        for operator, operands, target in program.steps:
            for slot in set(operands):
                if registers[slot] >= first_spare and program.last_use[slot] == target:
                    idle.append(registers[slot])
            if not idle:
                idle.append(first_spare + self._spares)
                self._spares += 1
            registers[target] = idle.pop()
            writer = _WRITERS.get(operator) or partial(_write, operator)
            self._steps.append((writer, [registers[slot] for slot in (*operands, target)]))
        self._outputs = [registers[slot] for slot in program.outputs]

    def __call__(self, inputs: Array) -> Array:
        count = inputs.shape[1]
        results = np.empty((len(self._outputs), count))
        size = min(count, _SLICE, _MOST_CELLS // (self._spares + 1) + 1)
        spares = np.empty((self._spares, size))
        for start in range(0, count, size):
            part = slice(start, start + size)
            values = [*inputs[:, part], *self._constants, *spares[:, : count - start]]
            with np.errstate(all="ignore"):
                for writer, registers in self._steps:
                    writer(*[values[register] for register in registers])
            for row, register in enumerate(self._outputs):
                results[row, part] = values[register]
        return results


def _write(operator: Operator, *values: Any) -> None:
    """As numpy's own operations do, it puts its result into the last argument."""
    *operands, result = values
    result[:] = operator.apply(*operands)
