"""Seeded damage to everything that we parse. The only way to fail is an `UmlrelError`."""

import contextlib
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import umlrel
from tests.support import ROOT, SAMPLES
from tests.support.papyrus import Model, memory

WORDS = [
    *"()[],;:=+-*/^%$.{} \n\xa0٣²",
    *re.split(" ", "0 1 0.5 2 1e-300 1e300 999 .. $x $y h /h FIT 1/h null"),
    *re.split(
        " ", "value= expr= source=calc source=req statQ=max unit= best= worst= exp( log( sqrt( min("
    ),
    *re.split(" ", "beta( uniform( lognormal( triangular( evidence( dempster("),
    *[" failures in ", "[0.1, 0.9, 1]", "(1, 2)"],
]
texts = st.lists(st.sampled_from(WORDS), max_size=9).map("".join)


def survives(*sources, **options):
    """Every call either answers with probabilities, or refuses with a hint."""
    options = {"samples": 100, "mission_time": "1 h", **options}
    with contextlib.suppress(umlrel.UmlrelError):
        analysis = umlrel.analyze(*sources, methods=["cheung", "rbd"], **options)
        assert all(
            0 <= result.reliability.lower <= result.reliability.upper <= 1
            for result in analysis.results
        )
        assert all(
            diagnostic.hint for diagnostic in analysis.diagnostics if diagnostic.severity == "error"
        )
        umlrel.parameter_template(umlrel.inspect(*sources, parameters=options.get("parameters")))


@given(
    texts,
    st.sampled_from(["reliability", "rep", "prob", "MTTF", "resMult", "ssAvail", "failure"]),
    st.booleans(),
)
def test_tags_and_comments(text, tag, as_comment):
    model = Model()
    step = model.activity("Run", "* a .").tag(
        "GQAM:GaAnalysisContext", context=["$x=0.5", "$y=[0, 2]"]
    )["a"]
    if as_comment:
        step.comment(f"umlrel: {tag} = {text}")
    else:
        step.tag(**{tag: text})
    survives(model.source())


def damaged(text, rng, separators):
    """Drops, repeats, swaps or replaces a few pieces."""
    pieces = re.split(separators, text)
    for _ in range(rng.randint(1, 3)):
        here, there = (rng.randrange(len(pieces)) for _ in range(2))
        pieces[here] = rng.choice(
            ["", pieces[there], pieces[there], pieces[here] * 2, rng.choice(WORDS)]
        )
    return "".join(pieces)


PAIRS = [("shop.uml", f"shop_{name}.yaml") for name in ("estimates", "deployment", "field_data")]


@pytest.mark.parametrize(("name", "file"), [*PAIRS, ("satellite.uml", "satellite_evidence.yaml")])
def test_parameter_files(name, file):
    model, rng = umlrel.load(SAMPLES / name), random.Random(file)
    text = re.sub("#.*\n", "", (SAMPLES / file).read_text())
    for _ in range(60):
        survives(model, parameters=memory(file, damaged(text, rng, r"([\w.]+(?: \w+)*)")))


@pytest.mark.parametrize("name", ["star.yaml", "cooling_plant.yaml", "air_traffic.yaml"])
def test_text_models(name):
    rng, text = random.Random(name), re.sub("#.*\n", "", (SAMPLES / name).read_text())
    for _ in range(40):
        survives(memory(name, damaged(text, rng, r"([\w.]+(?: \w+)*)")))


@pytest.mark.parametrize(
    "path",
    [SAMPLES / "shop.uml", *sorted(ROOT.glob("tests/fixtures/*"))],
    ids=lambda path: path.name,
)
def test_damaged_exports(path):
    """Most damage keeps the XML well-formed: it changes references and types, or drops parts."""
    rng, text = random.Random(path.name), path.read_bytes().decode("latin-1")
    for _ in range(12):
        values = list(re.finditer(r'="([^"]*)"', text))
        changed = text
        for match in sorted(rng.sample(values[2:], 3), key=lambda match: -match.start()):
            changed = (
                changed[: match.start(1)]
                + rng.choice(["", rng.choice(values)[1]])
                + changed[match.end(1) :]
            )
        lines = [
            line
            for line in text.splitlines(True)
            if not re.fullmatch(r"\s*<[^<>]*/>\s*", line) or rng.random() > 0.1
        ]
        for variant in (changed, "".join(lines)):
            survives(memory(path.name, variant.encode("latin-1")))
