"""The styles, against the closed forms and the ranks of Jalili and Shahmohammadi."""

import json

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import text_model

RANKS = {
    "repository": [128.5, 131.7, 136.5],
    "blackboard": [123.4, 126.5, 131.1],
    "pipe-and-filter": [128.5, 126.5, 123.4],
    "layered": [127.2, 122.7, 116.2],
    "implicit-invocation": [125.9, 129.1, 133.8],
    "client-server": [123.4, 122.7, 121.6],
    "broker": [112.7, 112.1, 111.0],
    "object-oriented": [130.3, 128.8, 126.4],
}


def closed_forms(m, r=0.98, i=0.98, t=0.99, server_share=0.5, common_share=0.2):
    s, c = server_share * m, common_share * 3 * m
    return {
        "rbd": [r * i, i**2 * r, r**m, r**m, i * r, r**s * i, r**s * i**4, r**c],
        "cheung": [
            r * i,
            i**2 * r * t**2,
            r**m,
            r**m * t ** (m - 1),
            r**2 * i,
            i * (r * t) ** (s + 1),
            i * (i * t) ** 3 * (r * t) ** (s + 1),
            r**c * t ** (c - 1),
        ],
    }


def test_the_papers_ranks(run):
    styles = json.loads(run("styles", "--components", "2,4,7", "--format", "json").stdout)["styles"]
    for name, ranks in RANKS.items():
        assert [entry["rank"] for entry in styles if entry["style"] == name] == pytest.approx(
            ranks, abs=0.1
        )


@pytest.mark.parametrize("method", ["cheung", "rbd"])
@pytest.mark.parametrize("m", [2, 3, 5, 7])
def test_closed_forms(method, m):
    assert [s.reliability for s in umlrel.rank_styles(m, method).styles] == close(
        closed_forms(m)[method]
    )
    options = {
        "reliability": 0.8,
        "infrastructure": 0.95,
        "return_reliability": 0.9,
        "server_share": 0.3,
        "common_share": 0.4,
    }
    ranking = umlrel.rank_styles(m, method, **options)
    assert [s.reliability for s in ranking.styles] == close(
        closed_forms(m, *options.values())[method]
    )
    assert ranking.diagnostics == ()


def test_the_full_object_oriented_form():
    found = umlrel.rank_styles(5, "rbd", use_cases=2, use_case_classes=4).styles[-1]
    assert found.reliability == close(0.98**3 * (1 - (1 - 0.98**4) ** 2))


@pytest.mark.parametrize("method", ["cheung", "rbd"])
def test_a_style_inside_a_larger_model(method):
    style = {"style": {"name": "client-server", "components": 3, "reliability": "$r"}}
    content = {"components": {"Spare": 0.5}, "scenarios": {"Run": {"parallel": [style, "Spare"]}}}
    (result,) = text_model(content, methods=method, variables={"r": 0.9}).results
    assert result.failure_probability.lower == close(0.5 * (1 - closed_forms(3, r=0.9)[method][5]))


@pytest.mark.parametrize(
    "arguments",
    [["--components", "0"], ["--components", "7..2"], ["--reliability", "2"], ["--method", "x"]],
)
def test_bad_options(run, arguments):
    assert run("styles", *arguments).exit_code == 2
