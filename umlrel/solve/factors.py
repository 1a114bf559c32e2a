"""Which inputs of a circuit are plain factors of its result."""

from __future__ import annotations

from collections.abc import Sequence

from umlrel.solve.circuit import Number, Term, terms_below
from umlrel.solve.operations import ADD, DIVIDE, MULTIPLY, POWER


def optional_inputs(result: Number, inputs: Sequence[Term]) -> list[Term]:
    """Those that the result depends on, and without which it need not be 0."""
    terms = terms_below([result])
    # For each term, a bit for each input whose being 0 makes the term 0.
    factors: dict[Number, int] = {term: 1 << number for number, term in enumerate(inputs)}
    for term in terms:
        if term.operator is not None:
            factors[term] = _factors_of(term, [factors.get(one, 0) for one in term.operands])
    used = set(terms)
    of_result = factors.get(result, 0)
    return [term for term in inputs if term in used and not factors[term] & of_result]


def _factors_of(term: Term, of_operands: list[int]) -> int:
    if term.operator is MULTIPLY:
        return of_operands[0] | of_operands[1]
    if term.operator is ADD:
        return of_operands[0] & of_operands[1]
    if term.operator is DIVIDE:
        return of_operands[0]
    if term.operator is POWER:
        count = term.operands[-1]
        if isinstance(count, float) and count > 0:
            return of_operands[0]
    return 0
