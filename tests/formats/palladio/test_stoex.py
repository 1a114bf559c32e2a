"""Palladio's expressions, namesakes among its points of failure, and what it ignores."""

import math
from statistics import NormalDist

import pytest

from tests.formats.palladio.test_palladio import RUN, alone, analyze, codes, reliability
from tests.support import close
from tests.support.palladio import RESOURCES, Palladio, add, branch, call, loop, work

PHI = NormalDist().cdf


def chance(guard, **inputs):
    """The probability of a guard: that of the only branch that fails."""
    arms = (guard, [work("a", F=1)]), (f"NOT ({guard})", [])
    return 1 - reliability(alone(branch(*arms), **inputs))


@pytest.mark.parametrize(
    ("given", "compared"),
    [
        (r'"5\" disk"', """'5" disk'"""),
        (r"'it\'s'", '''"it's"'''),
        (r'"a\\"', r"'a\u005c'"),
        (r'"\u00e9\t"', '"\u00e9\\u0009"'),
        (r'"// x.VALUE \""', r"""'// x.VALUE "' // a comment"""),
    ],
)
def test_string_escapes(given, compared):
    arms = (f"s.VALUE == {compared}", [work("a", F=0.1)]), (f"s.VALUE <> {compared}", [])
    assert reliability(alone(branch(*arms), s=given)) == close(0.9)


@pytest.mark.parametrize(
    ("guard", "expected"),
    [
        ("Exp(0.5) < 3", 1 - math.exp(-1.5)),
        ("10 - 2 * Exp(0.5) < 4", math.exp(-1.5)),
        ("-Exp(0.5) < -3", math.exp(-1.5)),
        ("Norm(10, 2) > 13", 1 - PHI(1.5)),
        ("Lognorm(1, 0.5) < 4", PHI((math.log(4) - 1) / 0.5)),
        ("LognormMoments(2, 2) < 2", PHI(math.sqrt(math.log(2)) / 2)),
        ("Gamma(2, 3) > 6", 3 * math.exp(-2)),
        ("GammaMoments(6, 0.5) > 3", math.exp(-2) * (1 + 2 + 2 + 8 / 6)),
        ("UniDouble(2, 6) < 3", 0.25),
        ("Pois(2) == 1", 2 * math.exp(-2)),
        ("Binom(3, 0.5) >= 2", 0.5),
        ("MinDeviation(UniInt(9, 12), 1.0, 0.15) < 8", 0.25),
        ("MaxDeviation(UniInt(9, 12), 1.0, 0.15) > 12", 0.5),
    ],
)
def test_named_distributions_in_a_guard(guard, expected):
    assert chance(guard) == close(expected, 1e-10)


def test_named_distributions_as_counts():
    assert reliability(alone(loop("Pois(3)", work("a", F=0.1)))) == close(math.exp(-0.3))
    stay = math.exp(-0.5)  # a truncated exponential is geometric
    assert reliability(alone(loop("Trunc(Exp(0.5))", work("a", F=0.1)))) == close(
        (1 - stay) / (1 - 0.9 * stay)
    )


@pytest.mark.parametrize(
    "count",
    [
        "Pois(-1)",
        "Pois()",
        "Pois(1e9)",
        "Pois(UniInt(1, 2))",
        "Binom(0.5, 3)",
        "Exp(1)",
        "Ceil(Lognorm(900, 1))",
    ],
)
def test_a_distribution_that_gives_no_count(count):
    assert "expression-unusable" in codes(alone(loop(count, work("a", F=0.1))))


def test_actions_of_one_name_are_told_apart():
    model = alone(work("first", F=0.1), work("second", F=0.2), work("other", F=0.5))
    renamed = [(f'entityName="{name}"', 'entityName="Print"') for name in ("first", "second")]
    (result,) = analyze(model, None, *renamed).results
    shares = {point.name: point.failure_probability for point in result.failure_points}
    assert shares == pytest.approx(
        {"A::run::Print (1 of 2)": 0.1, "A::run::Print (2 of 2)": 0.18, "A::run::other": 0.36}
    )
    assert reliability(model, "components: {_second: 1}", *renamed) == close(0.45)


def test_containers_of_one_name_are_told_apart():
    servers = {"One": {"CPU": (9, 1, True)}, "Two": {"CPU": (8, 2, True)}}
    model = Palladio(
        {"A.run": [call("B.run")], "B.run": []}, RUN, servers, {"B": "Two"}, [(0, "One", "Two")]
    )
    (result,) = analyze(model, None, ('entityName="Two"', 'entityName="One"')).results
    names = {point.name for point in result.failure_points if point.failure_probability}
    assert names == {"One (1 of 2)", "One (2 of 2)"}


@pytest.mark.parametrize(
    ("cpu", "code"),
    [
        ((9, 1, False), "construct-ignored"),
        ((9, 1, True), "construct-harmless"),
        ((0, 0, False), "construct-harmless"),
    ],
)
def test_an_ignored_demand_blocks_only_if_it_could_fail(cpu, code):
    model = Palladio(
        {"A.run": [work("a", F=0.1)]}, RUN, {"One": {"CPU": cpu, "HDD": (9, 1, False)}}
    )
    demand = add(next(model.repository.iter("steps_Behaviour")), "resourceDemand_Action")
    resource = f"pathmap://PCM_MODELS/Palladio.resourcetype#{RESOURCES['CPU']}"
    add(demand, "requiredResource_ParametricResourceDemand", href=resource)
    assert codes(model) == [code]
