"""Our samples, and the slots that we fill, are valid DAM and MARTE."""

import re

import pytest
from lxml import etree

import umlrel
from tests.support import SAMPLES, close, needs_corpus, profiles
from tests.support.papyrus import memory

#: The metaclasses above those that the samples apply stereotypes to, by the UML specification.
GENERALS = {
    "Component": {"Classifier", "NamedElement"},
    "Association": {"Association", "Classifier", "NamedElement"},
}


def units():
    found = set()
    for file in ("DAM_Library.uml", "MARTE_Library.library.uml"):
        for name, enumeration in profiles.classifiers(file, "Enumeration").items():
            if name.endswith("UnitKind"):
                found.update(
                    literal.get("name") for literal in enumeration.iterfind("ownedLiteral")
                )
    return found


def assert_valid(node, classifier):
    known = profiles.properties(classifier)
    assert {name for name in node.attrib if "}" not in name} <= set(known)
    for child in node:
        assert child.tag in known
        assert set(re.findall(r"unit=(\w+)", child.text or "")) <= units()
        if len(child):
            assert_valid(child, known[child.tag])


@needs_corpus
@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.uml")), ids=lambda path: path.name)
def test_a_sample_uses_the_profiles_as_they_are_defined(sample):
    stereotypes = profiles.classifiers("DAM.profile.uml", "Stereotype")
    stereotypes |= profiles.classifiers("MARTE.profile.uml", "Stereotype")
    root = etree.parse(sample).getroot()
    by_id = {profiles.xmi(node, "id"): node for node in root.iter("*")}
    for application in root[1:]:
        assert_valid(application, stereotypes[etree.QName(application).localname])
        bases = {name: key for name, key in application.items() if name.startswith("base_")}
        assert bases
        for name, key in bases.items():
            metaclass = profiles.xmi(by_id[key], "type").removeprefix("uml:")
            assert name.removeprefix("base_") in GENERALS.get(
                metaclass, {metaclass, "NamedElement"}
            )


def written(path, tag):
    return re.findall(f"<{tag}>(.*?)</{tag}>", path.read_text())


def annotate(path, yaml, **options):
    analysis = umlrel.annotate(
        path, in_place=True, parameters=memory("values.yaml", yaml), **options
    )
    assert analysis.ok
    return analysis


def with_slots(model, folder, **slots):
    model.activity("Run", "* a .").tag("Core:DaService", **slots)
    return model.save(folder)


def test_a_range_is_two_more_values_which_the_next_result_removes(model, tmp_path):
    path = with_slots(model, tmp_path, reliability="(expr=$r,statQ=mean,source=calc)")
    for _ in range(2):
        assert annotate(path, "components: {a: [0.25, 0.5]}").diagnostics == ()
        assert written(path, "reliability") == [
            "(expr=$r,statQ=mean,source=calc)",
            "(statQ=min,value=0.25,source=calc)",
            "(statQ=max,value=0.5,source=calc)",
        ]
    annotate(path, "components: {a: 0.75}")
    assert written(path, "reliability") == ["(value=0.75,expr=$r,statQ=mean,source=calc)"]


def test_a_slot_gets_the_statistic_that_it_asks_for(model, tmp_path):
    slots = [f"(statQ={name},source=calc)" for name in ("min", "max", "variance")]
    path = with_slots(model, tmp_path, reliability=slots)
    for _ in range(2):
        annotate(path, "components: {a: [0.25, 0.5]}")
    assert written(path, "reliability") == [
        "(value=0.25,statQ=min,source=calc)",
        "(value=0.5,statQ=max,source=calc)",
        "(statQ=variance,source=calc)",
    ]


@pytest.mark.parametrize(
    "slot", ["(expr=$t,source=calc)", "(value=[100000.0..200000.0],expr=$t,source=calc,unit=h)"]
)
def test_an_mttf_is_in_martes_hours_even_after_release_0_1_filled_it(model, tmp_path, slot):
    path = with_slots(model, tmp_path, failure={"MTTF": slot})
    annotate(path, "components: {a: {mttf: 500 h}}", mission_time="1 h")
    (text,) = written(path, "MTTF")
    assert float(
        re.fullmatch(r"\(value=([\d.]+),expr=\$t,source=calc,unit=hrs\)", text)[1]
    ) == close(500, 1e-9)


def test_a_distribution_gives_its_mean(model, tmp_path):
    path = with_slots(model, tmp_path, unreliability="(expr=$u,source=calc)")
    annotate(path, "components: {a: 'beta(9, 1)'}", samples=4000)
    (text,) = written(path, "unreliability")
    assert float(re.match(r"\(value=([\d.]+),", text)[1]) == close(0.1, 0.02)


def test_a_scenario_with_no_values_loses_its_old_figure(model, tmp_path):
    path = with_slots(model, tmp_path, reliability="(value=0.9,expr=$r,source=calc)")
    umlrel.annotate(path, in_place=True)
    assert written(path, "reliability") == ["(expr=$r,source=calc)"]
    umlrel.annotate(path, in_place=True, default_reliability=0.5)
    assert written(path, "reliability") == ["(value=0.5,expr=$r,source=calc)"]
