"""The expected value of a circuit over yes/no draws, without enumerating their states.

A sum is split into its terms, and a product into factors that share no draw. Only factors that
stay entangled are split on the two values of a draw, and every result is remembered.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator, Mapping
from typing import Any

from umlrel.solve.circuit import KernelCall, Number, Pick, Term, apply, terms_below
from umlrel.solve.errors import UnsolvableError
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

MAX_WORK = 1_500_000
_NARROW = 3  # a factor with this few draws is cheaper to split than to multiply out
_MAX_WIDE_SUMS = 8
_MAX_PASSES = 1000
_MAX_BINOMIAL = 100

#: A computation that yields the calls that it needs, so that depth costs no Python stack.
Task = Generator[tuple[Any, ...], Any, Any]


class Expectation:
    """`draws` gives each input that is 1 or 0, with the probabilities of the two."""

    def __init__(self, draws: Mapping[Term, tuple[Number, Number]]) -> None:
        self._draws = list(draws.items())
        self._masks: dict[Term, int] = {draw: 1 << bit for bit, draw in enumerate(draws)}
        self._terms: dict[tuple[Any, ...], Term] = {}
        self._answers: dict[tuple[Any, ...], Any] = {}
        self._work = 0

    def __call__(self, number: Number) -> Number:
        if not self._draws:
            return number
        terms = terms_below([number], self._masks)
        self._work = MAX_WORK + 50 * len(terms)
        for term in terms:
            self._note(term)
        result: Number = self._run(self._mean, ((number, 1.0),))
        return result

    def _run(self, *call: Any) -> Any:
        stack: list[tuple[tuple[Any, ...], Task]] = [(call, call[0](*call[1:]))]
        answer = None
        while stack:
            try:
                call = stack[-1][1].send(answer)
            except StopIteration as done:
                answer = self._answers[stack.pop()[0]] = done.value
                continue
            if (answer := self._answers.get(call)) is None:
                self._spend(1)
                stack.append((call, call[0](*call[1:])))
        return answer

    def _spend(self, amount: int) -> None:
        self._work -= amount
        if self._work < 0:
            raise UnsolvableError(
                "too many hosts depend on each other, through cycles, long loops or redundancy"
            )

    def _mask(self, number: Number) -> int:
        return self._masks.get(number, 0) if isinstance(number, Term) else 0

    def _note(self, term: Term) -> None:
        mask = 0
        for operand in term.operands:
            mask |= self._mask(operand)
        self._masks[term] = mask

    def _make(self, operator: Operator, *operands: Number) -> Number:
        """An operation, simplified. Equal operations are one term, so that their results are shared."""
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

    def _mean(self, powers: tuple[tuple[Number, float], ...]) -> Task:
        """The expected value of a product of powers."""
        result, factors = yield from self._multiply(powers)
        groups: dict[int, list[tuple[Term, float]]] = {}
        seen = 0
        for factor, exponent in factors.items():
            mask, members = self._masks[factor], [(factor, exponent)]
            for other in [other for other in groups if other & mask] if mask & seen else ():
                members += groups.pop(other)
                mask |= other
            groups[mask] = members
            seen |= mask
        for members in groups.values():
            if result != 0.0:
                result = result * (
                    yield self._entangled, tuple(sorted(members, key=lambda m: m[0].serial))
                )
        return result

    def _multiply(self, powers: tuple[tuple[Number, float], ...]) -> Task:
        constant: Number = 1.0
        factors: dict[Term, float] = {}
        for base, exponent in powers:
            own, inner = (yield self._factorise, base) if self._mask(base) else (base, {})
            constant = constant * (own if exponent == 1 else apply(RAISE, own, exponent))
            self._spend(len(inner) // 20)
            for factor, power in inner.items():
                factors[factor] = (
                    1.0 if factor.operator is None else factors.get(factor, 0.0) + power * exponent
                )
        return constant, factors

    def _factorise(self, term: Term) -> Task:
        operands = term.operands
        if term.operator is MULTIPLY:
            return (yield from self._multiply(((operands[0], 1.0), (operands[1], 1.0))))
        if term.operator is DIVIDE and operands[0] != 1.0:
            return (
                yield from self._multiply(
                    ((operands[0], 1.0), (self._make(DIVIDE, 1.0, operands[1]), 1.0))
                )
            )
        # A larger power of a plain float would lose the digits that POWER keeps.
        if term.operator is POWER and isinstance(operands[2], float) and 0 < operands[2] <= 1e5:
            return (yield from self._multiply(((operands[0], operands[2]),)))
        return 1.0, {term: 1.0}

    def _entangled(self, factors: tuple[tuple[Term, float], ...]) -> Task:
        """The expected value of factors that are connected through their draws."""
        certain = next(
            (
                f
                for f, _ in factors
                if f.operator in (None, SUBTRACT) and self._masks[f].bit_count() == 1
            ),
            None,
        )
        wide = [
            (factor, exponent)
            for factor, exponent in factors
            if self._masks[factor].bit_count() > _NARROW
        ]
        sums = all(_summands(factor) and exponent.is_integer() for factor, exponent in wide)
        # A choice among hosts inside a loop is a power of a sum whose terms share few draws.
        loop = next(
            (f for f, e in wide if sums and f.operator is ADD and 1 < e <= _MAX_BINOMIAL), None
        )
        shared = self._mask(loop.operands[0]) & self._mask(loop.operands[1]) if loop else None
        if (
            shared is None
            or shared.bit_count() > _NARROW
            or any(e > 1 for f, e in wide if f is not loop)
        ):
            loop = None
        elif shared and not certain:
            certain = self._draws[(shared & -shared).bit_length() - 1][0]
        if loop and not certain and len(wide) == 1:
            others, count = (
                tuple(power for power in factors if power[0] is not loop),
                int(wide[0][1]),
            )
            mean: Number = 0.0
            for taken in range(count + 1):
                powers = zip(loop.operands, (float(taken), float(count - taken)), strict=True)
                mean = mean + float(math.comb(count, taken)) * (
                    yield self._mean, (*others, *(p for p in powers if p[1]))
                )
            return mean
        wide = [power for power in wide if power[0] is not loop]
        if (
            not certain
            and wide
            and sums
            and sum(exponent for _, exponent in wide) <= _MAX_WIDE_SUMS
        ):
            split = max(
                (factor for factor, _ in wide), key=lambda factor: self._masks[factor].bit_count()
            )
            others = tuple((f, e - (f is split)) for f, e in factors if e - (f is split))
            total: Number = 0.0
            for summand in _summands(split):
                total = total + (yield self._mean, (*others, summand) if summand[1] else others)
            return total
        bit = self._masks[certain] if certain else self._most_shared(factors)
        total = 0.0
        for value, chance in zip((1.0, 0.0), self._draws[bit.bit_length() - 1][1], strict=True):
            fixed: list[tuple[Number, float]] = []
            for factor, exponent in sorted(factors, key=lambda power: power[0] is not certain):
                fixed.append(
                    (
                        (yield self._given, factor, bit, value)
                        if self._masks[factor] & bit
                        else factor,
                        exponent,
                    )
                )
                if fixed[-1][0] == 0.0:
                    break
            else:
                total = total + chance * (yield self._mean, tuple(fixed))
        return total

    def _most_shared(self, factors: tuple[tuple[Term, float], ...]) -> int:
        """Of the draws in the most factors, the one that a run meets first: if it is down, the rest is moot."""
        counts: Counter[int] = Counter()
        for factor, _ in factors:
            mask = self._masks[factor]
            while mask:
                counts[mask & -mask] += 1
                mask &= mask - 1
        return min(counts, key=lambda bit: (-counts[bit], bit))

    def _given(self, term: Term, bit: int, value: float) -> Task:
        """The term with one draw fixed."""
        if term.operator is None:
            return value
        operands = []
        for operand in term.operands:
            operands.append(
                (yield self._given, operand, bit, value) if self._mask(operand) & bit else operand
            )
            if term.operator is MULTIPLY and operands[-1] == 0.0:
                return 0.0
        return self._make(term.operator, *operands)


def _summands(term: Term) -> list[tuple[Number, float]]:
    """The powers that a term is the sum of, or none."""
    if term.operator is ADD:
        return [(operand, 1.0) for operand in term.operands]
    if term.operator is GEOMETRIC:
        chance, _, count = term.operands
        if isinstance(count, float) and count.is_integer() and count <= _MAX_PASSES:
            return [(chance, float(power)) for power in range(int(count))]
    return []
