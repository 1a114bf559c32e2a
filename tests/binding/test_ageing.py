"""Weibull and lognormal lives in `analyze`, against closed forms and scipy's distributions."""

import math

import numpy as np
import pytest
from scipy import stats

import umlrel
from tests.support import ends
from tests.support.papyrus import text_model

WEIBULL = {"weibull": {"shape": 1.5, "scale": "1000 h"}}
LOGNORMAL = {"lognormal": {"median": "1000 h", "sigma": 0.5}}


def analysed(mission="800 h", **values):
    document = {"components": {"Unit": values}, "scenarios": {"Run": {"block": "Unit"}}}
    if mission:
        document["mission_time"] = mission
    return text_model(document)


def result(mission="800 h", **values):
    analysis = analysed(mission, **values)
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0]


def weibull(shape, scale="1000 h"):
    return {"weibull": {"shape": shape, "scale": scale}}


@pytest.mark.parametrize(
    ("life", "reliability", "mttf"),
    [(WEIBULL, 0.4833934588, 838.0923554), (LOGNORMAL, 0.7482264542, 1057.705633)],
)
def test_two_of_three(life, reliability, mttf):
    found = result(life=life, replicas=3, required=2)
    assert (found.reliability.lower, found.mttf.lower) == pytest.approx((reliability, mttf), 1e-9)


@pytest.mark.parametrize("shape", [0.2, 0.7, 1, 4, 60])
def test_a_weibull_mean_gives_the_mttf_and_the_availability(shape):
    found = result(life=weibull(shape), mttr="10 h")
    mean = stats.weibull_min(shape, scale=1000).mean()
    assert found.mttf.lower == pytest.approx(mean, 1e-10)
    assert found.availability.lower == pytest.approx(mean / (mean + 10), 1e-12)


@pytest.mark.parametrize("sigma", [0.02, 1, 3])
def test_a_lognormal_mean_gives_the_mttf_and_the_steady_state(sigma):
    found = result(None, life={"lognormal": {"median": "1000 h", "sigma": sigma}}, mttr="10 h")
    mean = stats.lognorm(sigma, scale=1000).mean()
    assert found.mttf.lower == pytest.approx(mean, 1e-10)
    assert found.failure_probability.lower == pytest.approx(10 / (mean + 10), 1e-12)


@pytest.mark.parametrize("median", ["1000 h", "[1000, 2000] h"])
def test_a_far_tail_keeps_its_digits(median):
    found = result("10 h", life={"lognormal": {"median": median, "sigma": 0.5}})
    expected = stats.lognorm(0.5, scale=1000).cdf(10)
    assert found.failure_probability.upper == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("life", [WEIBULL, LOGNORMAL])
def test_a_mission_of_no_time_or_for_ever(life):
    assert ends(result("[0, 1e200] h", life=life).reliability) == [0, 1]


def test_an_uncertain_shape_has_no_worse_end():
    found = result(life=weibull("[1, 5]"), mttr="1000 h")
    means = 1000 * np.array([math.gamma(1 + 1 / shape) for shape in np.linspace(1, 5, 4001)])
    assert ends(found.reliability) == pytest.approx([math.exp(-0.8), math.exp(-(0.8**5))])
    assert found.mttf.lower <= means.min() and means.max() <= found.mttf.upper
    shares = means / (means + 1000)
    assert ends(found.availability) == pytest.approx([shares.min(), shares.max()], 1e-8)


def test_the_slope_by_each_number_of_a_life(tmp_path):
    file = tmp_path / "model.yaml"
    file.write_text(
        "format_version: 1\nmission_time: 800 h\nscenarios: {Run: {block: Unit}}\n"
        "components: {Unit: {life: {lognormal: {median: 1000 h, sigma: 0.5}}}}"
    )
    slopes = {row.quantity: row.birnbaum for row in umlrel.sensitivity(file).results[0].parameters}
    assert slopes["mission_time"] == pytest.approx(-stats.lognorm(0.5, scale=1000).pdf(800))


def test_a_life_needs_a_time():
    assert [note.code for note in analysed(None, life=WEIBULL).diagnostics] == [
        "mission-time-missing"
    ]


def test_a_life_too_sharp_to_integrate_has_no_mttf():
    analysis = analysed(life=weibull(1e6))
    assert analysis.results[0].mttf is None
    assert [note.code for note in analysis.diagnostics] == ["figure-absent"]
