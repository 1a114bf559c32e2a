"""How the scenarios of a Visual Paradigm export are put together, and what is said of it."""

import pytest

from tests.formats.test_dialects_xmi2 import (
    CALL,
    LIFT,
    NO_DIAGRAMS,
    VP,
    about,
    analysed,
    figures,
    said,
)
from tests.support import close


def test_without_diagrams_goes_by_edges_and_numbers():
    analysis = analysed(VP, NO_DIAGRAMS, default_reliability=0.5)
    # Nothing says any longer that the second flow is what Level does, so Level is a step
    # with the default.
    assert figures(analysis) == about(
        {
            "Flow with move": 0.9 * (0.75 + 0.25 * 0.5),
            "Flow with creep": 0.8,
            "Flow with Open": 0.6,
            "Call": CALL,
        }
    )
    assert "order of their numbers" in said(analysis, "export-recovered")
    assert "without its sub-diagrams" in said(analysis, "export-doubtful")


def test_without_the_markers_of_control_nodes():
    assert figures(analysed(VP, (r"<\w+Node/>", ""))) == about(LIFT)


def test_runs_the_sub_diagram_of_an_action():
    as_action = ('(xmi:id="level" xmi:type="uml:)Activity', r"\1CallBehaviorAction")
    analysis = analysed(VP, as_action)
    assert figures(analysis)["Travel"] == close(LIFT["Travel"])
    assert "'Level' is taken to run its sub-diagram 'Levelling'" in said(
        analysis, "export-recovered"
    )


def test_runs_a_submachine():
    wrapped = """<submachine name="StateMachine" xmi:id="outer" xmi:type="uml:StateMachine">
      <ownedBehavior name="Motor" xmi:id="motor" xmi:type="uml:StateMachine"><region>
        <subvertex kind="initial" xmi:id="m0" xmi:type="uml:Pseudostate"/>
        <subvertex name="Spin" xmi:id="m1" xmi:type="uml:State"/>
        <subvertex kind="final" xmi:id="m2" xmi:type="uml:Pseudostate"/>
      </region></ownedBehavior></submachine>"""
    moves = "".join(
        f'<transition source="m{n}" target="m{n + 1}" xmi:id="y{n}" xmi:type="uml:Transition"/>'
        for n in (0, 1)
    )
    edits = ("<entry .*", wrapped), ('(?=<transition source="idle")', moves)
    found = figures(analysed(VP, *edits, default_reliability=0.5))
    assert (found["Motor"], found["Door"]) == (close(0.5), close(0.6 * 0.5))


@pytest.mark.parametrize(
    ("edits", "cause"),
    [
        (
            [("100,120;200,120", "100,160;200,160")],
            "'ack' is drawn inside 'Operand', but exported outside",
        ),
        (
            [("30,170;100,170", "30,270;100,270")],
            "'alarm' is drawn outside 'Operand', but exported inside",
        ),
        (
            [('value="alarm"/></xmi', 'value="gone"/></xmi')],
            "lists a message that is not in the export",
        ),
        ([('subject="ack"', 'subject="other"')], "shows a message that is not a part"),
        ([NO_DIAGRAMS, ('"1.10"', '"1.9"')], "no distinct numbers and no layout"),
        ([('.*subject="e3".*', "")], "in the model but on no diagram"),
        (
            [('subject="e3"', 'fromDiagramElement="a" preferredShapeType="Handler" subject="h"')],
            "shows a Handler",
        ),
        (
            [('subject="x1"', 'subject="end2"'), ('"StateDiagram"', '"ActivityDiagram"')],
            "share nodes",
        ),
    ],
)
def test_says_where_the_export_contradicts_the_drawing(edits, cause):
    assert cause in said(analysed(VP, *edits), "export-doubtful")


def test_reports_a_tag_without_an_element():
    analysis = analysed(VP, ('<modelRef value="t2"/>', ""))
    assert "which element has the tag 'prob'" in said(analysis, "value-ignored")
