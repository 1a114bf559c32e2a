"""Arithmetic that is recorded once and then run on batches of inputs, forwards and backwards.

Solvers write ordinary arithmetic on `Number`s. Plain floats are computed on the spot; anything
that depends on an input becomes a `Term`. A `Program` replays the terms with numpy.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.operations import ADD, DIVIDE, IS_ZERO, MULTIPLY, SUBTRACT, Operator

Array = NDArray[np.float64]

_serials = count()
# Batches run in slices, so that the live arrays stay in cache and a backward pass in memory.
_SLICE = 8192
_BACKWARD_CELLS = 1 << 24


class Term:
    """An input (no operator), or an operation on numbers of which at least one is a term."""

    __slots__ = ("operands", "operator", "serial")

    def __init__(self, operator: Operator | None = None, operands: tuple[Number, ...] = ()) -> None:
        self.operator = operator
        self.operands = operands
        self.serial = next(_serials)

    def __add__(self, other: Number) -> Term:
        return self if other == 0.0 else Term(ADD, (self, other))

    def __mul__(self, other: Number) -> Number:
        if other == 0.0:
            return 0.0
        return self if other == 1.0 else Term(MULTIPLY, (self, other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Number) -> Term:
        return self if other == 0.0 else Term(SUBTRACT, (self, other))

    def __rsub__(self, other: Number) -> Term:
        return Term(SUBTRACT, (other, self))

    def __truediv__(self, other: Number) -> Term:
        return self if other == 1.0 else Term(DIVIDE, (self, other))

    def __rtruediv__(self, other: float) -> Number:
        return 0.0 if other == 0.0 else Term(DIVIDE, (other, self))


Number = float | Term


def apply(operator: Operator, *operands: Number) -> Number:
    if any(isinstance(operand, Term) for operand in operands):
        return Term(operator, operands)
    with np.errstate(all="ignore"):
        return float(operator.apply(*operands))


def add_up(numbers: Iterable[Number]) -> Number:
    result: Number = 0.0
    for number in numbers:
        result = result + number
    return result


def is_zero(number: Number) -> Number:
    return Term(IS_ZERO, (number,)) if isinstance(number, Term) else float(number == 0.0)


def fraction(part: Number, whole: Number) -> Number:
    """part / whole, where nothing of nothing is 0."""
    return part / (whole + is_zero(whole))


class Kernel(ABC):
    """A solver that takes part in a circuit as one operation with many results.

    Arrays have a row per operand or result, and a column per parameter vector.
    """

    results: int

    @abstractmethod
    def forward(self, operands: Array) -> Array: ...

    @abstractmethod
    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array: ...

    def __call__(self, operands: Sequence[Number]) -> list[Number]:
        if not any(isinstance(operand, Term) for operand in operands):
            with np.errstate(all="ignore"):
                return list(
                    self.forward(np.array(operands, dtype=float).reshape(-1, 1))[:, 0].tolist()
                )
        call = Term(KernelCall(self), tuple(operands))
        return [Term(Pick(index), (call,)) for index in range(self.results)]


class KernelCall(Operator):
    """The operation that runs a kernel. Its value is the array of all the results."""

    kernel: Kernel

    def __new__(cls, kernel: Kernel) -> KernelCall:
        call = super().__new__(
            cls, "kernel", lambda *operands: kernel.forward(_rows(operands)), tuple
        )
        call.kernel = kernel
        return call


class Pick(Operator):
    """The operation that takes one result out of a kernel call."""

    row: int

    def __new__(cls, row: int) -> Pick:
        pick = super().__new__(cls, "pick", lambda results: results[row], tuple)
        pick.row = row
        return pick


def _rows(values: Sequence[Any], width: int = 1) -> Array:
    width = max([width, *(value.size for value in values if type(value) is np.ndarray)])
    if width == 1 and not any(type(value) is np.ndarray for value in values):
        return np.array(values, dtype=float).reshape(-1, 1)
    rows = np.empty((len(values), width))
    for index, value in enumerate(values):
        rows[index] = value
    return rows


def terms_below(roots: Iterable[Number], stop: Iterable[Term] = ()) -> list[Term]:
    """The terms that the roots are computed from, operands first, leaving out `stop` and what is below."""
    seen = set(stop)
    found = []
    pending = list(roots)
    while pending:
        term = pending.pop()
        if isinstance(term, Term) and term not in seen:
            seen.add(term)
            found.append(term)
            pending.extend(term.operands)
    return sorted(found, key=lambda term: term.serial)


class Program:
    """A function from inputs to outputs. Arrays have a row for each, and a column per vector."""

    def __init__(
        self, inputs: Sequence[Term], outputs: Sequence[Number], ones: Collection[Term] = ()
    ) -> None:
        """`ones` are further inputs that are held at 1."""
        self.width = len(inputs)
        slots: dict[Number, int] = {term: slot for slot, term in enumerate(inputs)}
        self.constants: list[Any] = [None] * len(inputs) + [1.0]
        slots.update(dict.fromkeys(ones, len(inputs)))

        def slot_of(number: Number) -> int:
            if number not in slots:
                slots[number] = len(self.constants)
                self.constants.append(None if isinstance(number, Term) else number)
            return slots[number]

        self.steps: list[tuple[Operator, list[int], int]] = []
        for term in terms_below(outputs, [*inputs, *ones]):
            assert term.operator is not None, "an output depends on an undeclared input"
            self.steps.append(
                (term.operator, [slot_of(operand) for operand in term.operands], slot_of(term))
            )
        self.outputs = [slot_of(output) for output in outputs]
        self._last_use = {slot: target for _, operands, target in self.steps for slot in operands}
        self._last_use.update(dict.fromkeys(self.outputs, -1))

    def __call__(self, inputs: Array) -> Array:
        results = np.empty((len(self.outputs), inputs.shape[1]))
        for part in self._slices(inputs, _SLICE):
            values = self._forward(inputs[:, part], keep=False)
            for row, slot in enumerate(self.outputs):
                results[row, part] = values[slot]
        return results

    def gradient(self, inputs: Array, seeds: Array) -> Array:
        """The derivative, by every input, of the outputs weighted by `seeds`: one backward pass."""
        gradient = np.zeros(inputs.shape)
        for part in self._slices(
            inputs, min(_SLICE, _BACKWARD_CELLS // (len(self.constants) + 1) + 1)
        ):
            values = self._forward(inputs[:, part], keep=True)
            adjoints: list[Any] = [0.0] * len(values)
            for slot, seed in zip(self.outputs, _columns(seeds[:, part]), strict=True):
                adjoints[slot] = adjoints[slot] + seed
            with np.errstate(all="ignore"):
                self._backward(values, adjoints, part.stop - part.start)
            gradient[:, part] = _rows(adjoints[: self.width], part.stop - part.start)
        return gradient

    @staticmethod
    def _slices(inputs: Array, size: int) -> list[slice]:
        columns = inputs.shape[1]
        size = 1 if columns <= 4 else size  # floats beat arrays of a few entries
        return [slice(start, min(start + size, columns)) for start in range(0, columns, size)]

    def _forward(self, inputs: Array, keep: bool) -> list[Any]:
        values = [*_columns(inputs), *self.constants[self.width :]]
        release = not keep and inputs.shape[1] > 1
        with np.errstate(all="ignore"):
            for operator, operands, target in self.steps:
                values[target] = operator.apply(*[values[slot] for slot in operands])
                if release:
                    for slot in operands:
                        if self._last_use[slot] == target:
                            values[slot] = None
        return values

    def _backward(self, values: list[Any], adjoints: list[Any], width: int) -> None:
        for operator, operands, target in reversed(self.steps):
            adjoint = adjoints[target]
            if (
                operator is ADD or operator is MULTIPLY
            ):  # nearly all steps, so they skip the general way
                a, b = operands
                adjoints[a] = adjoints[a] + (adjoint if operator is ADD else adjoint * values[b])
                adjoints[b] = adjoints[b] + (adjoint if operator is ADD else adjoint * values[a])
                continue
            if isinstance(operator, Pick):
                (call,) = operands
                if np.ndim(adjoints[call]) < 2:
                    adjoints[call] = np.zeros((len(values[call]), width))
                adjoints[call][operator.row] += adjoint
                continue
            arguments = [values[slot] for slot in operands]
            if isinstance(operator, KernelCall):
                results = np.broadcast_to(values[target], adjoint.shape)
                shares = list(operator.kernel.backward(_rows(arguments, width), results, adjoint))
            else:
                shares = [
                    adjoint * partial for partial in operator.partials(values[target], *arguments)
                ]
            for slot, share in zip(operands, shares, strict=True):
                adjoints[slot] = adjoints[slot] + share


def _columns(rows: Array) -> list[Any]:
    return list(rows[:, 0].tolist()) if rows.shape[1] == 1 else list(np.ascontiguousarray(rows))
