"""The expected value of a circuit over independent draws, without enumerating their states.

A sum is split into its terms, and a product into factors that share no draw. Only factors that
stay entangled are split on the outcomes of a draw (Shannon's expansion), and every result is
remembered. Where that costs too much, `solve/averaging/` takes over.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from umlrel.solve.bits import treewidth
from umlrel.solve.circuit import KernelCall, Number, Pick, Term, apply, terms_below
from umlrel.solve.errors import TOO_ENTANGLED, UnsolvableError
from umlrel.solve.operations import (
    ADD,
    DIVIDE,
    GEOMETRIC,
    MULTIPLY,
    POWER,
    RAISE,
    SUBTRACT,
    Operator,
)

#: Splitting on up to this many entangled draws comes to an end, even if it never parts them.
_FEW_ENTANGLED = 11
#: A term with more draws than this is taken to fall apart when a few of them are fixed.
_LOOSEST_TIE = 8
#: A factor with this few draws is cheaper to split than to multiply out. Any other is wide.
_NARROW = 3
_MAX_WIDE_SUMS = 8
_MAX_PASSES = 1000
_MAX_BINOMIAL = 100
#: A larger power of a plain float would lose the digits that POWER keeps.
_MAX_EXPONENT = 1e5

#: A method and its arguments.
_Call = tuple[Any, ...]
#: A computation that yields the calls that it needs, so that depth costs no Python stack.
#: `x = yield self._f, a` reads as `x = self._f(a)`.
_Task = Generator[_Call, Any, Any]
#: A base and its exponent.
_Power = tuple[Number, float]
#: A power of a term that depends on draws.
_Factor = tuple[Term, float]


class Draw(NamedTuple):
    """Outcomes that exclude each other. Each sets some inputs to 1 or 0."""

    chances: Sequence[Number]
    #: The value of each input, for each outcome.
    values: Mapping[Term, Sequence[float]]


def single(term: Term, chances: Sequence[Number]) -> Draw:
    """The draw of one input, with the chances that it is 1 and that it is 0."""
    return Draw(chances, {term: (1.0, 0.0)})


#: What is averaged: success and failure; blame; or any probabilities, with no state left out.
Purpose = Literal["outcome", "blame", "exact"]


class Patience(NamedTuple):
    """When to give up."""

    steps: float
    #: How many splits or expansions of a large tangle may lie inside each other.
    doublings: float = math.inf
    #: That limit spares a tangle of up to this treewidth, whose splits soon repeat each other.
    width: int = 0
    #: Each factor of a product takes this part of the time of a step.
    steps_per_factor: float = 0.2


class TooEntangledError(UnsolvableError):
    """Decomposition has run out of patience."""


class Expectation:
    """A mask is a set of draws, with one bit for each."""

    def __init__(self, draws: Iterable[Draw]) -> None:
        self._draws = {1 << number: draw for number, draw in enumerate(draws)}
        #: The draws that each term depends on.
        self._masks: dict[Term, int] = {}
        for bit, draw in self._draws.items():
            self._masks.update(dict.fromkeys(draw.values, bit))
        self._terms: dict[tuple[Any, ...], Term] = {}
        self._answers: dict[_Call, Any] = {}
        self._patience = Patience(steps=0)
        #: What is left of the patience.
        self._work = self._doublings = 0.0

    def __call__(self, number: Number, patience: Patience) -> Number:
        for term in terms_below([number], self._masks):
            self._note(term)
        self._patience = patience
        self._work, self._doublings = patience.steps, patience.doublings
        result: Number = self._run((self._mean, ((number, 1.0),)))
        return result

    def _run(self, call: _Call) -> Any:
        """A trampoline, which makes each distinct call only once."""
        stack = [(call, _start(call))]
        answer = None
        while stack:
            call, task = stack[-1]
            try:
                needed = task.send(answer)
            except StopIteration as done:
                stack.pop()
                answer = self._answers[call] = done.value
                continue
            answer = self._answers.get(needed)
            if answer is None:
                self._spend(1)
                stack.append((needed, _start(needed)))
        return answer

    def _spend(self, amount: float) -> None:
        self._work -= amount
        if self._work < 0:
            raise TooEntangledError(TOO_ENTANGLED)

    def _mask(self, number: Number) -> int:
        return self._masks.get(number, 0) if isinstance(number, Term) else 0

    def _width(self, term: Term) -> int:
        return self._masks[term].bit_count()

    def _note(self, term: Term) -> None:
        mask = 0
        for operand in term.operands:
            mask |= self._mask(operand)
        self._masks[term] = mask

    def _make(self, operator: Operator, *operands: Number) -> Number:
        """An operation, simplified. Equal operations are one term, and so share their results."""
        key = (operator.apply, *operands)
        if key in self._terms:
            return self._terms[key]
        if isinstance(operator, KernelCall | Pick):
            made: Number = Term(operator, operands)
        elif operator in (ADD, MULTIPLY):
            made = operator.apply(*operands)
        elif operator is DIVIDE and operands[0] == 0.0:
            made = 0.0
        else:
            made = apply(operator, *operands)
        if isinstance(made, Term) and made not in operands:
            self._terms[key] = made
            self._note(made)
        return made

    def _mean(self, powers: tuple[_Power, ...]) -> _Task:
        """The expected value of a product of powers."""
        result, factors = yield from self._multiply(powers)
        self._spend(self._patience.steps_per_factor * len(factors))
        for group in self._independent_groups(factors):
            if result == 0.0:
                break
            group.sort(key=lambda factor: factor[0].serial)
            mean = yield self._entangled, tuple(group)
            result = result * mean
        return result

    def _independent_groups(self, factors: dict[Term, float]) -> list[list[_Factor]]:
        """The factors, in groups that share no draw with each other."""
        groups: dict[int, list[_Factor]] = {}
        seen = 0
        for term, exponent in factors.items():
            mask = self._masks[term]
            members = [(term, exponent)]
            if mask & seen:
                overlapping = [other for other in groups if other & mask]
                for other in overlapping:
                    members += groups.pop(other)
                    mask |= other
            groups[mask] = members
            seen |= mask
        return list(groups.values())

    def _multiply(self, powers: tuple[_Power, ...]) -> _Task:
        """A product, as a part that depends on no draw and the exponent of each other factor."""
        constant: Number = 1.0
        factors: dict[Term, float] = {}
        for base, exponent in powers:
            if self._mask(base):
                own, inner = yield self._factorise, base
            else:
                own, inner = base, {}
            if exponent != 1:
                own = apply(RAISE, own, exponent)
            constant = constant * own
            self._spend(len(inner) // 20)
            for term, power in inner.items():
                if term.operator is None:  # a draw is 0 or 1, and so equals all its powers
                    factors[term] = 1.0
                else:
                    factors[term] = factors.get(term, 0.0) + power * exponent
        return constant, factors

    def _factorise(self, term: Term) -> _Task:
        """One term, in the form that `_multiply` returns."""
        powers = self._as_product(term)
        if not powers:
            return 1.0, {term: 1.0}
        return (yield from self._multiply(powers))

    def _as_product(self, term: Term) -> tuple[_Power, ...]:
        """The powers that a term is the product of, or none."""
        if term.operator is MULTIPLY:
            left, right = term.operands
            return (left, 1.0), (right, 1.0)
        if term.operator is DIVIDE:
            numerator, denominator = term.operands
            if numerator != 1.0:
                return (numerator, 1.0), (self._make(DIVIDE, 1.0, denominator), 1.0)
        if term.operator is POWER:
            chance, _, count = term.operands
            if isinstance(count, float) and 0 < count <= _MAX_EXPONENT:
                return ((chance, count),)
        return ()

    def _entangled(self, factors: tuple[_Factor, ...]) -> _Task:
        """Picks the cheapest way to the mean of factors that are connected through their draws."""
        for term, _ in factors:
            # A draw, or one minus it, is 0 on one side of a split, which then costs nothing.
            if term.operator in (None, SUBTRACT) and self._width(term) == 1:
                return self._split(factors, self._masks[term], first=term)
        wide = [(term, exponent) for term, exponent in factors if self._width(term) > _NARROW]
        if not all(_summands(term) and exponent.is_integer() for term, exponent in wide):
            return self._branch(factors)
        if loop := self._binomial_among(wide):
            if shared := self._shared_by_summands(loop):
                bit = _lowest_bit(shared)
                return self._split(factors, bit, first=next(iter(self._draws[bit].values)))
            if len(wide) == 1:
                return self._expand_binomial(factors, wide[0])
            wide = [(term, exponent) for term, exponent in wide if term is not loop]
        if wide and sum(exponent for _, exponent in wide) <= _MAX_WIDE_SUMS:
            widest = max((term for term, _ in wide), key=self._width)
            entangled = min(len(factors), len(self._uses(factors)))
            return self._doubling(self._multiply_out(factors, widest), factors, entangled)
        return self._branch(factors)

    def _binomial_among(self, wide: list[_Factor]) -> Term | None:
        """The only repeated factor, if it is a sum of two terms that share few draws.

        A choice among hosts inside a loop has this form.
        """
        repeated = [(term, exponent) for term, exponent in wide if exponent > 1]
        if len(repeated) != 1:
            return None
        term, exponent = repeated[0]
        if term.operator is not ADD or exponent > _MAX_BINOMIAL:
            return None
        if self._shared_by_summands(term).bit_count() > _NARROW:
            return None
        return term

    def _shared_by_summands(self, term: Term) -> int:
        left, right = term.operands
        return self._mask(left) & self._mask(right)

    def _expand_binomial(self, factors: tuple[_Factor, ...], binomial: _Factor) -> _Task:
        """The mean, with one factor (left + right)^count written out by the binomial theorem."""
        term, exponent = binomial
        left, right = term.operands
        count = int(exponent)
        others = [factor for factor in factors if factor[0] is not term]
        total: Number = 0.0
        for taken in range(count + 1):
            powers = [(left, float(taken)), (right, float(count - taken))]
            mean = yield self._mean, (*others, *_without_zeroth(powers))
            total = total + float(math.comb(count, taken)) * mean
        return total

    def _multiply_out(self, factors: tuple[_Factor, ...], chosen: Term) -> _Task:
        """The mean, with one power of the chosen sum distributed over the other factors."""
        exponents = dict(factors)
        exponents[chosen] -= 1
        others = list(exponents.items())
        total: Number = 0.0
        for summand in _summands(chosen):
            mean = yield self._mean, _without_zeroth([*others, summand])
            total = total + mean
        return total

    def _split(self, factors: tuple[_Factor, ...], bit: int, first: Term | None = None) -> _Task:
        """The mean over the outcomes of one draw. `first` is the factor most likely to vanish."""
        in_order = sorted(factors, key=lambda factor: factor[0] is not first)
        total: Number = 0.0
        for outcome, chance in enumerate(self._draws[bit].chances):
            fixed: list[_Power] = []
            for term, exponent in in_order:
                base: Number = term
                if self._masks[term] & bit:
                    base = yield self._given, term, bit, outcome
                if base == 0.0:
                    break
                fixed.append((base, exponent))
            else:  # no factor vanished
                mean = yield self._mean, tuple(fixed)
                total = total + chance * mean
        return total

    def _branch(self, factors: tuple[_Factor, ...]) -> _Task:
        """A split in which no side is expected to vanish."""
        counts = self._uses(factors)
        # Of the draws in the most factors, the one that a run meets first. If that one is down,
        # the rest is moot.
        most_shared = min(counts, key=lambda bit: (-counts[bit], bit))
        return self._doubling(self._split(factors, most_shared), factors, len(counts))

    def _doubling(self, task: _Task, factors: tuple[_Factor, ...], entangled: int) -> _Task:
        """A task that may double the work, on so many draws or factors."""
        before = self._doublings
        if entangled > _FEW_ENTANGLED and math.isfinite(before):
            is_outermost = before == self._patience.doublings
            if is_outermost and self._treewidth(factors) <= self._patience.width:
                self._doublings = math.inf
            self._doublings -= 1
        if self._doublings < 0:
            raise TooEntangledError(TOO_ENTANGLED)
        mean = yield from task
        self._doublings = before
        return mean

    def _treewidth(self, factors: tuple[_Factor, ...]) -> int:
        """An estimate. Any term but a product ties its draws together."""
        ties = set()
        for term in terms_below(term for term, _ in factors):
            if term.operator is not MULTIPLY and self._mask(term).bit_count() <= _LOOSEST_TIE:
                ties.add(self._mask(term))
        return treewidth(ties)

    def _uses(self, factors: tuple[_Factor, ...]) -> Counter[int]:
        """How many of the factors each draw is in."""
        counts: Counter[int] = Counter()
        for term, _ in factors:
            mask = self._masks[term]
            while mask:
                bit = _lowest_bit(mask)
                counts[bit] += 1
                mask ^= bit
        return counts

    def _given(self, term: Term, bit: int, outcome: int) -> _Task:
        """The term with one draw fixed."""
        if term.operator is None:
            return self._draws[bit].values[term][outcome]
        operands = []
        for operand in term.operands:
            if self._mask(operand) & bit:
                operand = yield self._given, operand, bit, outcome
            if term.operator is MULTIPLY and operand == 0.0:
                return 0.0
            operands.append(operand)
        return self._make(term.operator, *operands)


def _start(call: _Call) -> _Task:
    task: _Task = call[0](*call[1:])
    return task


def _lowest_bit(mask: int) -> int:
    return mask & -mask


def _without_zeroth(powers: Sequence[_Power]) -> tuple[_Power, ...]:
    return tuple(power for power in powers if power[1] != 0)


def _summands(term: Term) -> list[_Power]:
    """The powers that a term is the sum of, or none."""
    if term.operator is ADD:
        return [(operand, 1.0) for operand in term.operands]
    if term.operator is GEOMETRIC:
        chance, _, count = term.operands
        if isinstance(count, float) and count.is_integer() and count <= _MAX_PASSES:
            return [(chance, float(power)) for power in range(int(count))]
    return []
