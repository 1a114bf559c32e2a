"""What a method promises about its results, so that others may take short cuts with it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from umlrel.model.records import dataclass

_Method = TypeVar("_Method", bound=Callable[..., object])


@dataclass(frozen=True)
class Traits:
    """Each is False unless it is declared, so a plain callable is never given a short cut."""

    #: Each decision has one best branch, whatever came before, so policy iteration is exact.
    markov: bool = False
    #: It gives the probability itself, so the same design has one figure however it is grouped.
    exact: bool = False
    #: A redundant group that shares nothing counts as one step with the group's reliability.
    modular: bool = False
    #: Without hosts, the result has one factor for each part, even under branches and loops.
    product_form: bool = False
    #: A lifetime inside a redundant group is drawn once for a run, not at each execution.
    keeps_lifetimes: bool = False
    #: A block counts once, however often a run uses it.
    counts_blocks: bool = False
    #: It follows wrong values through a run. The promises above then hold where none is masked.
    propagates_errors: bool = False


def declares(traits: Traits) -> Callable[[_Method], _Method]:
    """A decorator that gives a method its traits."""

    def decorate(method: _Method) -> _Method:
        vars(method)["declared_traits"] = (method, traits)
        return method

    return decorate


def traits_of(method: Callable[..., object]) -> Traits:
    """What this very method has declared."""
    owner, traits = getattr(method, "declared_traits", (None, Traits()))
    # `functools.wraps` copies attributes, but a wrapper need not keep the promises.
    return traits if owner is method else Traits()
