"""MARTE's distributions, as SciPy has them."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple


class Law(NamedTuple):
    """A family of distributions: its arguments, and how to ask SciPy for it."""

    arguments: tuple[str, ...]
    #: What the arguments must be, in words and as a test.
    needs: str
    accepts: Callable[..., bool]
    #: SciPy's name for it, and SciPy's keywords for these arguments.
    name: str
    keywords: Callable[..., dict[str, float]]
    discrete: bool = False


LAWS = {
    "exponential": Law(
        ("mean",),
        "a mean above 0",
        lambda mean: mean > 0,
        "expon",
        lambda mean: {"scale": mean},
    ),
    "normal": Law(
        ("mean", "deviation"),
        "a standard deviation above 0",
        lambda mean, deviation: deviation > 0,
        "norm",
        lambda mean, deviation: {"loc": mean, "scale": deviation},
    ),
    "gamma": Law(
        ("shape", "mean"),
        "a shape and a mean above 0",
        lambda shape, mean: shape > 0 and mean > 0,
        "gamma",
        lambda shape, mean: {"a": shape, "scale": mean / shape},
    ),
    "bernoulli": Law(
        ("probability",),
        "a probability from 0 to 1",
        lambda probability: 0 <= probability <= 1,
        "bernoulli",
        lambda probability: {"p": probability},
        discrete=True,
    ),
    "binomial": Law(
        ("probability", "trials"),
        "a probability from 0 to 1, and a whole number of trials up to 1e9",
        lambda probability, trials: (
            0 <= probability <= 1 and 1 <= trials <= 1e9 and trials % 1 == 0
        ),
        "binom",
        lambda probability, trials: {"n": int(trials), "p": probability},
        discrete=True,
    ),
    "poisson": Law(
        ("mean",),
        "a mean above 0, and up to 1e9",
        lambda mean: 0 < mean <= 1e9,
        "poisson",
        lambda mean: {"mu": mean},
        discrete=True,
    ),
    "geometric": Law(
        ("probability",),
        "a probability from 1e-5 to below 1",
        lambda probability: 1e-5 <= probability < 1,
        "geom",
        lambda probability: {"p": probability},
        discrete=True,
    ),
    "logarithmic": Law(
        ("theta",),
        "a theta above 0, and up to 0.9999",
        lambda theta: 0 < theta <= 0.9999,
        "logser",
        lambda theta: {"p": theta},
        discrete=True,
    ),
}

#: An endless tail is cut where it holds this much.
_TAIL = 1e-12


@lru_cache(maxsize=256)
def frozen(kind: str, arguments: tuple[float, ...]) -> Any:
    """SciPy's distribution with these arguments."""
    from scipy import stats  # slow to import, and few models need it

    law = LAWS[kind]
    return getattr(stats, law.name)(**law.keywords(*arguments))


@lru_cache(maxsize=256)
def ends(kind: str, arguments: tuple[float, ...]) -> tuple[float, float]:
    """The least and the greatest value that a draw can take."""
    law = frozen(kind, arguments)
    return float(law.ppf(_TAIL)), float(law.isf(_TAIL))
