"""Arithmetic that is recorded once and then run on batches of inputs, forwards and backwards.

Solvers write ordinary arithmetic on `Number`s. Plain floats are computed on the spot; anything
that depends on an input becomes a `Term`. A `Program` replays the terms with numpy.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import count
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from umlrel.solve.operations import ADD, DIVIDE, IS_ZERO, MULTIPLY, SUBTRACT, Operator

Array = NDArray[np.float64]

_serials = count()
# Batches run in slices, so that the live arrays stay in cache and a backward pass in memory.
_SLICE = 8192
_BACKWARD_CELLS = 1 << 24
#: Up to this many vectors run one by one, since floats beat arrays of a few entries.
_FEW_COLUMNS = 4


class Term:
    """An input (no operator), or an operation on numbers of which at least one is a term.

    Its `serial` is greater than those of its operands.
    """

    __slots__ = ("operands", "operator", "serial")

    def __init__(self, operator: Operator | None = None, operands: tuple[Number, ...] = ()) -> None:
        self.operator = operator
        self.operands = operands
        self.serial = next(_serials)

    def __add__(self, other: Number) -> Term:
        if other == 0.0:
            return self
        return Term(ADD, (self, other))

    def __mul__(self, other: Number) -> Number:
        if other == 0.0:
            return 0.0
        if other == 1.0:
            return self
        return Term(MULTIPLY, (self, other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Number) -> Term:
        if other == 0.0:
            return self
        return Term(SUBTRACT, (self, other))

    def __rsub__(self, other: Number) -> Term:
        return Term(SUBTRACT, (other, self))

    def __truediv__(self, other: Number) -> Term:
        if other == 1.0:
            return self
        return Term(DIVIDE, (self, other))

    def __rtruediv__(self, other: float) -> Number:
        if other == 0.0:
            return 0.0
        return Term(DIVIDE, (other, self))


Number = float | Term


def has_terms(numbers: Iterable[Number]) -> bool:
    return any(isinstance(number, Term) for number in numbers)


def apply(operator: Operator, *operands: Number) -> Number:
    """Records an operation, or computes it at once if all operands are plain."""
    if has_terms(operands):
        return Term(operator, operands)
    with np.errstate(all="ignore"):
        return float(operator.apply(*operands))


def add_up(numbers: Iterable[Number]) -> Number:
    result: Number = 0.0
    for number in numbers:
        result = result + number
    return result


def is_zero(number: Number) -> Number:
    """1 if it is zero, and else 0."""
    if isinstance(number, Term):
        return Term(IS_ZERO, (number,))
    return float(number == 0.0)


def fraction(part: Number, whole: Number) -> Number:
    """part / whole, where nothing of nothing is 0."""
    return part / (whole + is_zero(whole))


class Kernel(ABC):
    """A solver that takes part in a circuit as one operation with many results.

    Arrays have a row per operand or result, and a column per parameter vector.
    """

    #: How many results it has.
    results: int

    @abstractmethod
    def forward(self, operands: Array) -> Array:
        """The results."""

    @abstractmethod
    def backward(self, operands: Array, results: Array, adjoints: Array) -> Array:
        """The adjoints of the operands, from those of the results."""

    def __call__(self, operands: Sequence[Number]) -> list[Number]:
        if has_terms(operands):
            call = Term(KernelCall(self), tuple(operands))
            return [Term(Pick(row), (call,)) for row in range(self.results)]
        column = np.array(operands, dtype=float).reshape(-1, 1)
        with np.errstate(all="ignore"):
            return list(self.forward(column)[:, 0].tolist())


class KernelCall(Operator):
    """The operation that runs a kernel. Its value is the array of all the results."""

    kernel: Kernel

    def __new__(cls, kernel: Kernel) -> KernelCall:
        def run(*operands: Any) -> Array:
            return kernel.forward(_rows(operands))

        call = super().__new__(cls, "kernel", run, _no_partials)
        call.kernel = kernel
        return call


class Pick(Operator):
    """The operation that takes one result out of a kernel call."""

    row: int

    def __new__(cls, row: int) -> Pick:
        pick = super().__new__(cls, "pick", lambda results: results[row], _no_partials)
        pick.row = row
        return pick


def _no_partials(*_: Any) -> tuple[Any, ...]:
    raise TypeError("the backward pass has its own rule for this operation")


def terms_below(roots: Iterable[Number], stop: Iterable[Term] = ()) -> list[Term]:
    """The terms that the roots are computed from, operands first. The walk ends before `stop`."""
    seen = set(stop)
    found = []
    pending = list(roots)
    while pending:
        term = pending.pop()
        if isinstance(term, Term) and term not in seen:
            seen.add(term)
            found.append(term)
            pending.extend(term.operands)
    return sorted(found, key=attrgetter("serial"))


#: An operator, the slots of its operands, and the slot of its result.
#: A plain tuple, since a program may unpack millions.
_Step = tuple[Operator, list[int], int]
#: In a backward pass, a product whose second factor needs no derivative.
_SCALE = MULTIPLY._replace(name="scale")


class Program:
    """A function from inputs to outputs. Arrays have a row for each, and a column per vector.

    Every number has a slot in a list of values, and the inputs have the first `width`.
    """

    def __init__(
        self, inputs: Sequence[Term], outputs: Sequence[Number], ones: Collection[Term] = ()
    ) -> None:
        """`ones` are further inputs that are held at 1."""
        self.width = len(inputs)
        #: What each slot holds from the start; None for an input or a result.
        self.constants: list[Any] = [None] * self.width + [1.0]
        slots: dict[Number, int] = {term: slot for slot, term in enumerate(inputs)}
        slots.update(dict.fromkeys(ones, self.width))

        def slot_of(number: Number) -> int:
            if number not in slots:
                slots[number] = len(self.constants)
                self.constants.append(None if isinstance(number, Term) else number)
            return slots[number]

        self.steps: list[_Step] = []
        for term in terms_below(outputs, [*inputs, *ones]):
            assert term.operator is not None, "an output depends on an undeclared input"
            operands = list(map(slot_of, term.operands))
            self.steps.append((term.operator, operands, slot_of(term)))
        self.outputs = [slot_of(output) for output in outputs]

    @cached_property
    def last_use(self) -> dict[int, int | None]:
        """For each slot, the target of the last step that reads it. Outputs are kept."""
        last_use: dict[int, int | None] = {}
        for _, operands, target in self.steps:
            for slot in operands:
                last_use[slot] = target
        last_use.update(dict.fromkeys(self.outputs, None))
        return last_use

    def __call__(self, inputs: Array) -> Array:
        results = np.empty((len(self.outputs), inputs.shape[1]))
        for part in _slices(inputs.shape[1], _SLICE):
            values = self._forward(inputs[:, part], keep=False)
            for row, slot in enumerate(self.outputs):
                results[row, part] = values[slot]
        return results

    def broadcast(self, inputs: Sequence[Any]) -> list[Any]:
        """The outputs for inputs of any shapes that numpy can broadcast. It runs no kernel."""
        values = self._run(inputs, release=True)
        return [values[slot] for slot in self.outputs]

    def gradient(self, inputs: Array, seeds: Array) -> Array:
        """The derivative, by every input, of the outputs weighted by `seeds`.

        This is reverse-mode automatic differentiation: one pass forwards and one backwards.
        """
        gradient = np.zeros(inputs.shape)
        fitting_in_memory = _BACKWARD_CELLS // (self._kept_for_backward() + 1) + 1
        for part in _slices(inputs.shape[1], min(_SLICE, fitting_in_memory)):
            columns = part.stop - part.start
            values = self._forward(inputs[:, part], keep=True)
            adjoints: list[Any] = [0.0] * len(values)
            for slot, seed in zip(self.outputs, _values(seeds[:, part]), strict=True):
                adjoints[slot] = adjoints[slot] + seed
            with np.errstate(all="ignore"):
                self._backward(values, adjoints, columns)
            gradient[:, part] = _rows(adjoints[: self.width], columns)
        return gradient

    def _kept_for_backward(self) -> int:
        """How many arrays a backward pass holds at once."""
        return len(self.constants)

    def _forward(self, inputs: Array, keep: bool) -> list[Any]:
        """The value in each slot. Unless they are to be kept, arrays go after their last use."""
        return self._run(_values(inputs), release=not keep and inputs.shape[1] > 1)

    def _run(self, inputs: Sequence[Any], release: bool) -> list[Any]:
        values = [*inputs, *self.constants[self.width :]]
        with np.errstate(all="ignore"):
            for operator, operands, target in self.steps:
                values[target] = operator.apply(*[values[slot] for slot in operands])
                if release:
                    for slot in operands:
                        if self.last_use[slot] == target:
                            values[slot] = None
        return values

    def _backward(self, values: list[Any], adjoints: list[Any], columns: int) -> None:
        _pass_backwards(self.steps, values, adjoints, columns)


class PartlyHeld(Program):
    """A program whose first inputs are `held`: their rows of the gradient mean nothing.

    What depends on those alone is left out of the backward pass (activity analysis), which saves
    its work, and the memory for most values.
    """

    def __init__(self, inputs: Sequence[Term], outputs: Sequence[Number], held: int) -> None:
        super().__init__(inputs, outputs)
        active = set(range(held, self.width))
        self._active_steps: list[_Step] = []
        self._kept: set[int] = set()
        for operator, operands, target in self.steps:
            if active.isdisjoint(operands):
                continue
            active.add(target)
            if operator is MULTIPLY and not active.issuperset(operands):
                varying, factor = operands if operands[0] in active else operands[::-1]
                self._active_steps.append((_SCALE, [varying, factor], target))
                self._kept.add(factor)
                continue
            self._active_steps.append((operator, operands, target))
            if operator is not ADD:
                self._kept.update([*operands, target])
        self.last_use.update(dict.fromkeys(self._kept, None))

    def _kept_for_backward(self) -> int:
        return len(self._kept) + self.width

    def _forward(self, inputs: Array, keep: bool) -> list[Any]:
        return super()._forward(inputs, keep=False)

    def _backward(self, values: list[Any], adjoints: list[Any], columns: int) -> None:
        _pass_backwards(self._active_steps, values, adjoints, columns)


def _pass_backwards(
    steps: list[_Step], values: list[Any], adjoints: list[Any], columns: int
) -> None:
    for operator, operands, target in reversed(steps):
        adjoint = adjoints[target]
        adjoints[target] = None  # it is done with
        # Sums and products are nearly all steps, so they skip the general way.
        if operator is ADD:
            left, right = operands
            adjoints[left] = adjoints[left] + adjoint
            adjoints[right] = adjoints[right] + adjoint
        elif operator is MULTIPLY:
            left, right = operands
            adjoints[left] = adjoints[left] + adjoint * values[right]
            adjoints[right] = adjoints[right] + adjoint * values[left]
        elif operator is _SCALE:
            varying, factor = operands
            adjoints[varying] = adjoints[varying] + adjoint * values[factor]
        elif isinstance(operator, Pick):
            (call,) = operands
            if np.ndim(adjoints[call]) < 2:
                adjoints[call] = np.zeros((len(values[call]), columns))
            adjoints[call][operator.row] += adjoint
        else:
            arguments = [values[slot] for slot in operands]
            shares = _chain_rule(operator, arguments, values[target], adjoint, columns)
            for slot, share in zip(operands, shares, strict=True):
                adjoints[slot] = adjoints[slot] + share


def _chain_rule(
    operator: Operator, arguments: list[Any], result: Any, adjoint: Any, columns: int
) -> list[Any]:
    """Each operand's share of the adjoint of a result."""
    if isinstance(operator, KernelCall):
        results = np.broadcast_to(result, adjoint.shape)
        return list(operator.kernel.backward(_rows(arguments, columns), results, adjoint))
    return [adjoint * partial for partial in operator.partials(result, *arguments)]


def _slices(columns: int, size: int) -> list[slice]:
    if columns <= _FEW_COLUMNS:
        size = 1
    return [slice(start, min(start + size, columns)) for start in range(0, columns, size)]


def _values(rows: Array) -> list[Any]:
    """Each row as an array; or as a float, if there is only one column."""
    if rows.shape[1] == 1:
        return list(rows[:, 0].tolist())
    if rows.strides[1] == rows.itemsize:  # each row is in one piece already
        return list(rows)
    return list(np.ascontiguousarray(rows))


def _rows(values: Sequence[Any], columns: int = 1) -> Array:
    """Floats and arrays as the rows of one array, with at least this many columns."""
    sizes = [value.size for value in values if type(value) is np.ndarray]
    if columns == 1 and not sizes:
        return np.array(values, dtype=float).reshape(-1, 1)
    rows = np.empty((len(values), max([columns, *sizes])))
    for index, value in enumerate(values):
        rows[index] = value
    return rows
