"""The short cuts that large exports take lose no value and no warning."""

from importlib.metadata import entry_points

import pytest

import umlrel
from tests.benchmarks.large_exports import MARKUP, large_export
from tests.benchmarks.models import R
from tests.support import close
from tests.support.papyrus import memory
from umlrel.extend import Document, Log
from umlrel.formats.uml_xmi import applications
from umlrel.xmi.searching import texts_around


def analysis(folder, dialect, *changes, **options):
    path, expected = large_export(folder, dialect, 0.001, seed=1, activities=1, steps=3)
    text = path.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    path.write_text(text)
    return umlrel.analyze(path, default_reliability=R, **options), expected


def codes(found):
    return [one.code for one in found.diagnostics if one.code != "default-reliability"]


def test_every_dialect_has_a_large_export():
    ours = entry_points(group="umlrel.dialects")
    assert set(MARKUP) == {entry.name for entry in ours if entry.value.startswith("umlrel.")}


@pytest.mark.parametrize("dialect", MARKUP)
def test_a_large_export_gives_its_figure_and_no_warning(tmp_path, dialect):
    found, expected = analysis(tmp_path, dialect)
    assert [result.reliability.lower for result in found.results] == [close(expected)]
    assert not codes(found)


@pytest.mark.parametrize(
    "entry",
    [
        '<note text="UMLrel: reliability = 0.5"/>',
        "<note a='x > y' text='umlrel: reliability = 0.5'>\n<more/></note>",
        "<note>&lt;p&gt;umlrel: reliability = 0.5&lt;/p&gt;</note>",
        "<note>umlrel: reliability = 0.9<!-- and -->9</note>",
        "<note>umlrel: reliability = 0.9<![CDATA[9]]></note>",
        "<note><!-- <old/> -->umlrel: reliability = 0.5</note>",
        "<note>umlrel&#58; reliability = 0.5</note>",
        "<note>&#117;mlrel: reliability = 0.5</note>",
        "<note text='UM&#x04C;REL: reliability = 0.5'/>",
    ],
)
def test_a_value_in_the_tools_own_section_is_reported(tmp_path, entry):
    section = f"<xmi:Extension>{entry}</xmi:Extension></xmi:XMI>"
    found, _ = analysis(tmp_path, "standard", ("</xmi:XMI>", section), EXPORTER)
    assert codes(found) == ["value-ignored"]


EXPORTER = ("<uml:Model", '<xmi:Documentation exporter="MagicDraw UML"/><uml:Model')


@pytest.mark.parametrize("codec", ["utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32-be"])
def test_a_word_is_found_in_any_encoding(codec):
    text = "<a><b c='UMLrel: é'/>&#xA;</a>"
    assert "UMLrel: é" in texts_around(text.encode(codec), codec, "umlrel")
    assert texts_around(text.replace("U", "&#85;").encode(codec), codec, "umlrel") is None
    assert texts_around(text.replace("U", "").encode(codec), codec, "umlrel") == []


def test_a_plugin_that_drops_the_vendor_sections_meets_them_no_more():
    text = (
        '<xmi:XMI xmlns:xmi="http://www.omg.org/XMI"><model><node/><eAnnotations><node/>'
        "</eAnnotations></model><xmi:Extension><node/></xmi:Extension></xmi:XMI>"
    )
    document = Document(memory("model.xmi", text), Log())
    document.drop_vendor_sections()
    assert [node.tag for node in document.root.iterdescendants()] == ["model", "node"]


@pytest.mark.parametrize("before", range(65_520, 65_530))
def test_a_word_is_found_once_across_the_end_of_a_chunk(before):
    data = b"<a>" + b" " * before + b"<b>umlrel</b></a>"
    assert texts_around(data, "utf-8", "umlrel") == ["umlrel"]


@pytest.mark.parametrize(
    "application",
    [
        '<Team:Note base_Class="KEY" reliability="0.5"/>',
        '<Team:Note base_Class="KEY" relaibility="7"/>',
        '<Team:Note base_Class="KEY" data="(failureCount=7)"/>',
        '<Team:Note base_Class="KEY" BCompRel="0.5"/>',
        '<Team:Note base_Class="KEY"><BCompRel>0.5</BCompRel></Team:Note>',
        '<Team:Note base_Class="KEY"><data mttr="7"/></Team:Note>',
        '<Team:Note base_Class="KEY"><data><pfd>7</pfd></data></Team:Note>',
        '<Team:Note base_Class="KEY" errorProp="7"/>',
        '<Team:Note base_Class="KEY" msgSize="7"/>',
        '<Team:Note base_Class="KEY" dormancyFactor="7"/>',
        '<Team:Note base_Class="KEY" error="(occurrenceProb=0.5)"/>',
        '<Team:Note base_Class="KEY"><failure occurrenceDist="weibull(2, 9)"/></Team:Note>',
        '<Team:Note base_Class="KEY" ssAvail="(value=0.9, source=req)"/>',
        '<Team:DaSpare base_Class="lost"/>',
        '<Team:DaStep base_Class="KEY" unheard="of"/>',
    ],
)
def test_screening_keeps_an_application_that_matters(tmp_path, monkeypatch, application):
    path, _ = large_export(tmp_path, "eclipse", 0.001, seed=1, activities=1, steps=3)
    key = path.read_text().partition('" name="Run0s2"')[0].rpartition('"')[2]
    added = ("</xmi:XMI>", application.replace("KEY", key) + "</xmi:XMI>")

    def outcome(few, *changes):
        monkeypatch.setattr(applications, "FEW_APPLICATIONS", few)
        try:
            found, _ = analysis(tmp_path, "eclipse", *changes)
        except umlrel.UmlrelError as problem:
            return problem.diagnostics
        return found.diagnostics, found.results

    assert outcome(0, added) == outcome(10**9, added) != outcome(0)
