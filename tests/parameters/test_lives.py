"""Lives in parameter files: their forms, and what they replace."""

import math

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import memory

WEIBULL = "life: {weibull: {shape: 1.5, scale: 1000 h}}"
LOGNORMAL = "life: {lognormal: {median: 1000 h, sigma: 0.5}}"


def model(own):
    return memory(
        "model.yaml", f"components: {{Pump: {{{own}}}}}\nscenarios: {{S: {{block: Pump}}}}"
    )


def values(own, *files):
    loaded = umlrel.load(model(own), parameters=list(files))
    return {quantity: value.with_unit for (_, quantity), value in loaded.values.items()}


def later(fields):
    return memory("values.yaml", f"components: {{Pump: {{{fields}}}}}")


@pytest.mark.parametrize(
    ("own", "fields", "left"),
    [
        ("mttf: 5 h", WEIBULL, {"weibull_shape", "weibull_scale"}),
        ("reliability: 0.9", WEIBULL, {"weibull_shape", "weibull_scale"}),
        (WEIBULL, LOGNORMAL, {"lognormal_median", "lognormal_sigma"}),
        (f"{WEIBULL}, mttr: 1 h", "failure_rate: 1 /h", {"failure_rate", "mttr"}),
        (WEIBULL, "reliability: 0.9", {"reliability"}),
        (WEIBULL, "weibull_scale: 5 h", {"weibull_shape", "weibull_scale"}),
    ],
)
def test_a_later_life_replaces_one_of_another_kind(own, fields, left):
    assert values(own, later(fields)).keys() == left


def test_the_median_of_a_lognormal_life_may_be_lognormal():
    own = "life: {lognormal: {median: {lognormal: [1000, 3], unit: h}, sigma: [0.4, 0.5]}}"
    assert values(own) == {
        "lognormal_median": "lognormal(1000, 3) h",
        "lognormal_sigma": "[0.4, 0.5]",
    }


@pytest.mark.parametrize(
    ("own", "code"),
    [
        (f"{WEIBULL}, mttf: 5 h", "value-conflict"),
        ("weibull_shape: 2, lognormal_sigma: 1", "value-conflict"),
        ("life: 'lognormal(1000, 3)'", "yaml-shape"),
        ("life: {lognormal: [1000, 3]}", "yaml-shape"),
        ("life: {lognormal: {median: 1000 h, error_factor: 3}}", "unknown-key"),
        ("life: {weibull: {shape: 2}}", "yaml-shape"),
        ("life: {weibull: {shape: 0, scale: 1 h}}", "value-out-of-range"),
    ],
)
def test_what_is_no_life_is_refused(own, code):
    with pytest.raises(umlrel.UmlrelError) as caught:
        values(own)
    assert caught.value.diagnostics[0].code == code


def test_a_sheet_gives_a_life_by_its_flat_names():
    sheet = "Component,Weibull shape,Weibull scale (h),Proof test interval\nPump,1.5,1000,1 yr"
    expected = {"weibull_shape": "1.5", "weibull_scale": "1000 h", "proof_test": "1 yr"}
    assert values("mttf: 5 h", memory("v.csv", sheet)) == expected


def test_two_rows_of_a_sheet_may_not_give_two_lives():
    sheet = "Name,Quantity,Value\nPump,mttf,5 h\nPump,weibull_shape,2"
    with pytest.raises(umlrel.UmlrelError) as caught:
        values("mttf: 5 h", memory("v.csv", sheet))
    assert caught.value.diagnostics[0].code == "value-conflict"


@pytest.mark.parametrize("suffix", ["yaml", "csv", "xlsx"])
def test_init_carries_a_life_over(suffix):
    given = later(f"{WEIBULL}, dormancy: [0, 0.1], repair_crews: 1")
    inventory = umlrel.inspect(model("mttf: 5 h"), parameters=given)
    written = memory(f"again.{suffix}", umlrel.parameter_file(inventory, suffix))
    assert values("mttf: 5 h", written) == values("mttf: 5 h", given)


def test_a_sweep_moves_one_number_of_a_life():
    swept = umlrel.sweep(model(WEIBULL), {"Pump.weibull_shape": [1, 2]}, mission_time="500 h")
    found = [point.result.reliability.lower for point in swept.points]
    assert found == close([math.exp(-0.5), math.exp(-0.25)])
