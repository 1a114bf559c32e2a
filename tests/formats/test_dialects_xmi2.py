"""The XMI 2 of each tool but Enterprise Architect: our fixtures, then public exports."""

import re

import pytest

import umlrel
from tests.formats.test_every_export import packed
from tests.support import CORPUS, ROOT, close, needs_corpus
from tests.support.papyrus import memory
from umlrel.model.behaviours import descendants
from umlrel.model.drawn import Execute

FIXTURES = ROOT / "tests" / "fixtures"
VP = "visual_paradigm.xmi"
NO_DIAGRAMS = (r"(?s)<uml:Diagram .*</uml:Diagram>", "")
R = 0.99


def edited(name, *edits):
    text = (FIXTURES / name).read_text("utf-8")
    for pattern, replacement in edits:
        text, count = re.subn(pattern, replacement, text)
        assert count, pattern
    return text


def analysed(name, *edits, **options):
    return umlrel.analyze(memory(name, edited(name, *edits)), **options)


def figures(analysis):
    return {result.scenario: result.reliability.lower for result in analysis.results}


def said(analysis, code):
    return " | ".join(
        diagnostic.message for diagnostic in analysis.diagnostics if diagnostic.code == code
    )


def warnings(analysis):
    return {
        diagnostic.code
        for diagnostic in analysis.diagnostics
        if diagnostic.severity != "assumption"
    }


def about(expected):
    return {name: close(value) for name, value in expected.items()}


# The car asks (0.8), the panel answers (0.9), the reply reaches the car (0.5); one run in
# four has an alarm (0.9).
CALL = 0.8 * 0.9 * 0.5 * (0.75 + 0.25 * 0.9)
LIFT = {"Travel": 0.9 * (0.75 + 0.25 * 0.8), "Level": 0.8, "Door": 0.6, "Call": CALL}


@pytest.mark.parametrize(
    ("name", "exporter", "expected", "codes"),
    [
        (
            "magicdraw.mdxml",
            "MagicDraw UML 19.0",
            {"Dose": 0.75 + 0.25 * 0.72, "Deliver": 0.9 * 0.8},
            set(),
        ),
        (VP, "Visual Paradigm 7.0.2", LIFT, {"message-one-ended"}),
        (
            "staruml.xmi",
            "StarUML 2.0",
            {"Brew café": 0.9 * (0.75 + 0.25 * 0.8), "Serve": 0.7},
            {"export-doubtful", "fragment-empty", "message-one-ended"},
        ),
        ("rsa.emx", "IBM Rational Software Architect", {"Pay": 0.9 * 0.7}, set()),
        ("rhapsody.xmi", "IBM Rhapsody", {"Stop": 0.9 * 0.8 * 0.8}, set()),
        ("bouml.xmi", "Bouml 7.11", {"Fire": 0.9 * 0.9, "Measure": 0.8 * 0.8}, set()),
        ("omg_canonical.xmi", "OMG XMI 2", {"Sort": 0.75 + 0.25 * 0.8}, set()),
    ],
)
def test_each_tools_flows_and_values(name, exporter, expected, codes):
    analysis = analysed(name)
    assert figures(analysis) == about(expected)
    assert warnings(analysis) == codes
    assert umlrel.load(FIXTURES / name).exporter == exporter


def test_modelios_selector_is_used_only_when_asked_for():
    assert "selector" in said(
        analysed("modelio.xmi", default_reliability=R), "reliabilities-unused"
    )
    assert figures(analysed("modelio.xmi", reliabilities_from="selector")) == about(
        {"Open": 0.9 * 0.8}
    )


def test_canonical_names_qualify():
    assert (
        umlrel.load(FIXTURES / "omg_canonical.xmi").scenarios[0].element.qualified_name
        == "Sorter::Sort"
    )


def test_rhapsodys_numbers_must_agree_with_the_events():
    assert "'hold' is exported after 'press'" in said(
        analysed("rhapsody.xmi", (r'"10\."', '"8."')), "export-doubtful"
    )


def test_a_loose_note_in_rsa_is_reported():
    analysis = analysed("rsa.emx", ("<edges .*", ""), default_reliability=R)
    assert "attached to no element" in said(analysis, "value-ignored")


def test_magicdraw_misses_a_users_own_library():
    assert "left out" in said(
        analysed("magicdraw.mdxml", ("UML Standard Profile", "Parts")), "fragment-missing"
    )


def test_a_number_in_a_rich_text_comment():
    rich = (
        "<html><head><style>p {padding:0px;}</style></head><body><p>0.5</p></body></html>".replace(
            "<", "&lt;"
        )
    )
    analysis = analysed(
        "magicdraw.mdxml", ("umlrel: reliability = 0.8", rich), reliabilities_from="comment"
    )
    assert figures(analysis)["Deliver"] == close(0.9 * 0.5)


def test_what_an_mdzip_keeps_outside_its_model_is_reported():
    shared = "<XMI><Package name='Ours'/><Package name='MARTE'/></XMI>"
    note = "<mdElement elementClass='Note'><text>umlrel: x</text></mdElement>"
    members = {
        "com.nomagic.magicdraw.uml_model.model": edited("magicdraw.mdxml"),
        "com.nomagic.magicdraw.uml_model.shared_model": shared,
        "BINARY-1": f"<mdOwnedViews>{note}</mdOwnedViews>",
    }
    analysis = umlrel.analyze(memory("pump.mdzip", packed(members)))
    assert figures(analysis)["Deliver"] == close(0.72)
    assert re.findall("'(.*?)'", said(analysis, "fragment-missing")) == ["Ours"]
    assert "a note holds" in said(analysis, "value-ignored")


@pytest.mark.parametrize(
    ("name", "edits", "markup", "count"),
    [
        ("magicdraw.mdxml", [], r'\s*<ownedComment [^<>]* body="umlrel result[^<>]*/>', 2),
        (VP, [], r"\s*<ownedComment[^<>]*>\s*<body>umlrel result[^<]*</body>\s*</ownedComment>", 4),
        (
            "staruml.xmi",
            [],
            r'\s*<xmi:Extension extender="StarUML">'
            r'\s*<tag umlrel_result="umlrel result[^<>]*/>\s*</xmi:Extension>',
            2,
        ),
        (
            "bouml.xmi",
            [('(?s)<packagedElement xmi:type="uml:Collaboration".*(?=</uml:Model>)', "")],
            r'\s*<taggedValue tag="umlrel_result" value="umlrel result[^<>]*/>',
            1,
        ),
    ],
)
def test_results_go_to_the_tools_own_place_and_replace_earlier_ones(
    tmp_path, name, edits, markup, count
):
    original = edited(name, *edits)
    (path := tmp_path / name).write_text(original, "utf-8")
    for methods in (["cheung", "visits"], ["cheung"]):
        umlrel.annotate(path, in_place=True, methods=methods)
        written = path.read_text("utf-8")
        assert re.subn(markup, "", written) == (original, count)
        assert written.count("method = ") == count * len(methods)


def test_a_scenario_made_without_a_diagram_keeps_its_result(tmp_path):
    (path := tmp_path / VP).write_text(edited(VP, NO_DIAGRAMS), "utf-8")
    first = umlrel.annotate(path, in_place=True, default_reliability=R)
    written = path.read_text("utf-8")
    assert written.count("umlrel result") == 4
    assert umlrel.annotate(path, in_place=True, default_reliability=R).results == first.results
    assert path.read_text("utf-8") == written


def test_a_result_tag_goes_when_its_scenario_breaks(tmp_path):
    (path := tmp_path / "staruml.xmi").write_text(edited(path.name), "utf-8")
    umlrel.annotate(path, in_place=True)
    path.write_text(path.read_text("utf-8").replace('target="heat"', 'target="gone"'), "utf-8")
    umlrel.annotate(path, in_place=True)
    written = path.read_text("utf-8")
    assert written.count("umlrel result") == 1
    assert written.count("<xmi:Extension") == edited(path.name).count("<xmi:Extension") + 1


def public(file, **options):
    return umlrel.analyze(CORPUS / "uml" / file, **{"default_reliability": R, **options})


@needs_corpus
@pytest.mark.parametrize(
    ("file", "options", "scenario", "expected"),
    [
        # Weights 0.5 to A1, and 0.5 to A2 then A3.
        ("magicdraw/unb_activity.xml", {"probabilities_from": "weight"}, 0, 0.5 * R + 0.5 * R**2),
        ("modelio/unb_activity.xmi", {"probabilities_from": "weight"}, 0, 0.5 * R + 0.5 * R**2),
        # The first lifeline starts and calls itself; then 2 -> 3, 3 -> 2 and 2 -> 1.
        (
            "magicdraw/unb_sequence.xml",
            {"reliabilities_from": "comment"},
            0,
            0.9 * 0.9 * 0.92 * 0.91 * 0.9,
        ),
        (
            "modelio/unb_sequence.xmi",
            {"reliabilities_from": "selector"},
            0,
            0.9 * 0.9 * 0.7 * 0.8 * 0.9,
        ),
        # A start and two messages; a loop of two that goes on with 0.75; two messages in
        # each arm of the alt.
        (
            "magicdraw/reana_model2.xml",
            {"probabilities_from": "guard", "message_prob": "share"},
            1,
            R**3 * 0.25 / (1 - 0.75 * R**2) * R**2,
        ),
        # A1 or A2.
        ("bouml/unb_activity.xmi", {"default_reliability": 0.9}, 0, 0.5 * 0.9 + 0.5 * 0.9),
        # A start and 22 messages, since the export has lost what the four alts hold.
        ("staruml/complex_final.xmi", {}, 0, R**23),
        # Demo1 starts, and calls Demo2.
        ("rhapsody/TestPackage.xmi", {}, 0, R**2),
        # chiudiAsta: a found message; in half the runs two calls with replies, and in half
        # of those one more.
        ("rsa/aste_online.emx", {}, 1, R * (0.5 + 0.5 * R**4 * (0.5 + 0.5 * R**2))),
        # Messages 1, 1.1, 1.1.1, 2, 4 and 5 (from a gate) are received, 3 is lost;
        # the alt has 6, received, or 7, to a gate; then a ref to an empty diagram.
        ("visual-paradigm/VP_XMI21.xmi", {}, 0, R**6 * (0.5 * R + 0.5) * R),
        # Action1; Activity1, Action2 or nothing; three event actions; and beside all that,
        # three in the swimlane.
        ("visual-paradigm/VP_XMI21.xmi", {}, 3, R * (R + R + 1) / 3 * R**3 * R**3),
        # Value and Call1, then Call2 in half the runs.
        ("miwg/tc4_canonical.xmi", {}, 0, R**2 * (0.5 + 0.5 * R)),
    ],
)
def test_public_exports_against_working_on_paper(file, options, scenario, expected):
    analysis = public(file, **options)
    assert analysis.results[scenario].reliability.lower == close(expected)
    assert not {"numbers-absent", "probabilities-unused", "reliabilities-unused"} & warnings(
        analysis
    )


@needs_corpus
def test_sysml_probabilities_in_canonical_xmi():
    # Two sources, Call-4 and the controlled action; Call-1, then Call-3 with 0.6 or Call-2
    # with 0.4.
    values = memory("values.yaml", "components:\n  Call-2: 0.5\n")
    (result,) = public("miwg/tc38_canonical.xmi", parameters=values).results
    assert result.reliability.lower == close(R**4 * R * (0.6 * R + 0.4 * 0.5))


@needs_corpus
def test_what_is_said_of_public_exports():
    assert "does not export what a combined fragment holds" in said(
        public("staruml/complex_final.xmi"), "export-doubtful"
    )
    assert "0.9 as its comment" in said(public("bouml/unb_activity.xmi"), "value-ignored")
    assert warnings(public("rhapsody/TestPackage.xmi")) == {"no-values"}
    reana = public(
        "magicdraw/reana_model2.xml", probabilities_from="guard", message_prob="reliability"
    )
    assert warnings(reana) == {"value-irrelevant"}
    # Its activity has two initial nodes, and its submachine an initial and a final state
    # and nothing else.
    lift = public("visual-paradigm/VP_XMI21.xmi")
    assert not {"export-doubtful", "unreachable"} & warnings(lift)
    assert "'State Machine Diagram1' is empty" in said(lift, "diagram-empty")


@needs_corpus
def test_train_ticket_has_the_same_flows_from_papyrus_and_from_magicdraw():
    papyrus, magicdraw = (
        {
            scenario.element.name: [
                s.component.name for s in descendants(scenario.behaviour) if isinstance(s, Execute)
            ]
            for scenario in umlrel.load(CORPUS / "uml" / file).scenarios
        }
        for file in ("papyrus/easier_train-ticket.uml", "magicdraw/easier_train-ticket.mdzip")
    )
    # The files themselves differ here: in the Papyrus one, the two replies from Sso end on
    # the actor's lifeline.
    name = "Update user details"
    assert magicdraw.pop(name) == [
        "Admin",
        "Admin-user",
        "Sso",
        "Admin-user",
        "Sso",
        "Admin-user",
        "Admin",
    ]
    assert papyrus.pop(name) == ["Admin", "Admin-user", "Sso", "Admin", "Sso", "Admin", "Admin"]
    assert papyrus == magicdraw
    assert magicdraw["Rebook a ticket"] == ["User", "Rebook", "Order-other", "Rebook", "User"]
    assert len(magicdraw) == 2
