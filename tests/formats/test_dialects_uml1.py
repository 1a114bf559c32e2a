"""UML 1.x from ArgoUML, Astah and Enterprise Architect, and Umbrello's refusal."""

import re
import subprocess
import sys

import pytest

import umlrel
from tests.formats.test_every_export import packed
from tests.support import CORPUS, ROOT, close, needs_corpus
from tests.support.papyrus import memory

FIXTURES = ROOT / "tests" / "fixtures"
ARGO, ASTAH, UMBRELLO = "argouml_shop.xmi", "astah_shop.xml", "umbrello_widgets.xmi"
EA_FLOWS, EA_SEQUENCES = "enterprise_architect_1_flows.xml", "enterprise_architect_1_sequences.xml"
P = {"probabilities_from": "p", "reliabilities_from": "p"}


def edited(name, *changes):
    """A fixture, with each (pattern, replacement) applied."""
    text = (FIXTURES / name).read_text()
    for pattern, replacement in changes:
        text, count = re.subn(pattern, replacement, text, flags=re.DOTALL)
        assert count, pattern
    return text


def analysis(name, *changes, **options):
    return umlrel.analyze(memory(name, edited(name, *changes)), **options)


def figures(found):
    return {result.scenario: result.reliability.lower for result in found.results}


def said(found, code):
    return " | ".join(
        dict.fromkeys(note.message for note in found.diagnostics if note.code == code)
    )


def before(anchor, markup):
    return re.escape(anchor), markup + anchor


def user_tag(element, name, value):
    content = f'tag="{name}" value="{value}" modelElement="{element}"'
    tag = f'<UML:TaggedValue xmi.id="new_{element}" {content}/>'
    return before("</XMI.content>", tag)


def own_tag(element, name, value):
    """Gives an element of an Enterprise Architect fixture one of the tool's own properties."""
    return (
        rf'(xmi.id="{element}".*?<UML:ModelElement.taggedValue>)',
        rf'\1<UML:TaggedValue tag="{name}" value="{value}"/>',
    )


# Check is tried again with 0.25; then Pick (Store) and the two regions of Payment must all work.
ARGO_ORDER = 0.95 * 0.75 / (1 - 0.95 * 0.25) * 0.8 * (0.7 * 0.6)


def test_argouml_activity_state_machine_and_collaboration():
    found = analysis(ARGO, probabilities_from="derived")
    # The client starts although its message is listed second, and runs again on the reply.
    assert figures(found) == pytest.approx(
        {"Order": ARGO_ORDER, "Payment": 0.7 * 0.6, "Query": 0.5 * 0.9 * 0.5}
    )
    assert not said(found, "export-doubtful")
    assert "'Check -> Check' has 0.25 as its derived" in said(
        analysis(ARGO), "probabilities-unused"
    )


def test_argouml_inside_a_zargo():
    archive = packed({"shop.argo": "<argo/>", "shop.xmi": edited(ARGO)})
    found = umlrel.analyze(memory("shop.zargo", archive), probabilities_from="derived")
    assert figures(found)["Order"] == close(ARGO_ORDER)


def test_in_uml_1_an_action_takes_one_of_its_transitions():
    # As a fork, the flow back into Check would pile up tokens.
    assert figures(analysis(ARGO))["Order"] == close(0.95 * 0.5 / (1 - 0.95 * 0.5) * 0.8 * 0.42)


def test_a_tag_defined_in_a_profile_that_is_not_at_hand():
    change = ("profiles/uml14/default-uml14.xmi#x:E4A7", "user-profiles/own.xmi#x:0B12")
    found = analysis(ARGO, change, probabilities_from="tag_0B12")
    assert figures(found)["Order"] == close(ARGO_ORDER)
    assert "tag_0B12" in said(found, "tag-unnamed")


def test_an_order_that_the_file_leaves_open_is_reported():
    found = analysis(ARGO, ("<UML:Message.activator>.*?</UML:Message.activator>", ""))
    assert "'answer' is taken" in said(found, "export-recovered")


def test_a_stereotype_and_an_association_give_a_connector():
    ends = "".join(f'<UML:AssociationEnd participant="{end}"/>' for end in ("client", "server"))
    link = (
        '<UML:AssociationRole xmi.id="wire"><UML:ModelElement.taggedValue>'
        '<UML:TaggedValue tag="reliability" value="0.5"/></UML:ModelElement.taggedValue>'
        f"<UML:Association.connection>{ends}</UML:Association.connection></UML:AssociationRole>"
    )
    # Both the call and the reply cross it.
    assert figures(analysis(ARGO, before("<UML:ReturnAction", link)))["Query"] == close(
        0.225 * 0.5**2
    )


def test_a_component_needs_the_node_that_it_is_deployed_on():
    node = (
        '<UML:Node xmi.id="box" name="Box" deployedComponent="Server">'
        '<UML:ModelElement.taggedValue><UML:TaggedValue tag="reliability" value="0.25"/>'
        "</UML:ModelElement.taggedValue></UML:Node>"
    )
    assert figures(analysis(ARGO, before("<UML:Comment ", node)))["Query"] == close(0.225 * 0.25)


def test_an_unknown_tools_file_is_read_with_a_warning():
    found = analysis(ARGO, ("ArgoUML", "Poseidon"))
    assert figures(found)["Payment"] == close(0.42)
    assert "only the standard" in said(found, "export-doubtful")


def test_xmi_1_0_with_long_names(tmp_path):
    prefix = "Behavioral_Elements.State_Machines."
    kinds = (r' kind="(\w+)"/>', r'><UML:Pseudostate.kind xmi.value="\1"/></UML:Pseudostate>')
    (path := tmp_path / "old.xmi").write_text(
        edited(ARGO, kinds, (r"(</?)UML:", rf"\1{prefix}"), ('"1.4"', '"1.3"'))
    )
    for _ in range(2):
        assert figures(umlrel.annotate(path, in_place=True, probabilities_from="derived"))[
            "Order"
        ] == close(ARGO_ORDER)
    assert (
        path.read_text().count("<Foundation.Extension_Mechanisms.TaggedValue.tag>umlrel_result<")
        == 3
    )


def test_astah_decodes_text_and_orders_messages_by_height():
    found = analysis(ASTAH, **P)
    # The stop at the end of Disk is no message. Client starts, and runs again on the reply.
    query = 0.9 * 0.8 * (0.5 * 0.7 + 0.5) * 0.9
    assert figures(found) == pytest.approx({"Take order": 0.75 * 0.9 + 0.25 * 0.5, "Query": query})
    assert not said(found, "export-doubtful")
    assert "'In stock? -> Ship goods' has 0.75" in said(
        analysis(ASTAH, default_reliability=1), "probabilities-unused"
    )


def test_astah_frames_that_cannot_be_placed_or_filled_are_reported():
    unplaced = analysis(ASTAH, ("<XMI.field>120</XMI.field>", ""), **P)
    assert "frames are put after the messages" in said(unplaced, "export-doubtful")
    assert "miss" in said(
        analysis(ASTAH, ("InteractionOperand.message", "InteractionOperand.x"), **P),
        "fragment-empty",
    )


# Server starts, Disk logs, and the lost message reaches nobody.
AUDIT = 0.9 * 0.7


def query(hit=0.8, miss=0.7**2):
    """An actor asks Server; Cache is hit, or Disk read twice; Server is answered; Audit runs."""
    return 0.9 * (0.5 * hit + 0.5 * miss) * 0.9 * AUDIT


def test_ea_splits_messages_by_diagram_and_fills_frames_from_geometry():
    found = analysis(EA_SEQUENCES)
    assert figures(found) == pytest.approx({"Query": query(), "Audit": AUDIT})
    assert not said(found, "export-doubtful") + said(found, "reliabilities-unused")
    assert "alt 'cached'" in said(found, "export-recovered")
    assert "ref 'Audit'" in said(found, "export-recovered")


def test_ea_lists_operands_from_the_bottom():
    guards = ("Name=hit", "Name=0.25"), ("Name=miss", "Name=0.75")
    found = analysis(EA_SEQUENCES, *guards, probabilities_from="guard")
    assert figures(found)["Query"] == close(0.9 * (0.25 * 0.8 + 0.75 * 0.49) * 0.9 * AUDIT)


def test_ea_message_beside_a_frame_is_outside_it():
    found = analysis(EA_SEQUENCES, ("Left=60;", "Left=250;"))
    assert figures(found)["Query"] == close(query(miss=0.7))
    assert "'read' is drawn beside frame 'retry'" in said(found, "export-recovered")


@pytest.mark.parametrize(
    ("name", "receiver", "expected"),
    [
        (ARGO, "client", 0.5 * 0.9),
        (ASTAH, "Client", 0.9 * 0.8 * 0.85),
        (EA_SEQUENCES, "Server", query() / 0.9),
    ],
)
def test_replies_are_told_from_calls(name, receiver, expected):
    assert figures(analysis(name, user_tag(receiver, "return_reliability", "1"), **P))[
        "Query"
    ] == close(expected)


def test_ea_condition_on_a_message():
    found = analysis(EA_SEQUENCES, own_tag("log", "conditional", "verbose"))
    assert figures(found)["Audit"] == close(0.9 * (0.5 * 0.7 + 0.5))


def test_ea_connector_stereotype_puts_a_value_on_the_wire():
    tag = user_tag("log", "reliability", "0.5")
    assert figures(analysis(EA_SEQUENCES, tag))["Audit"] == close(0.9 * 0.5)  # in place of Disk's
    assert figures(analysis(EA_SEQUENCES, tag, own_tag("log", "stereotype", "DaConnector")))[
        "Audit"
    ] == close(AUDIT / 2)


EA_ORDER = 0.9 * (0.75 * 0.8 * 0.7 + 0.25)


def test_ea_splits_one_activity_model_into_its_flows():
    found = analysis(EA_FLOWS)
    assert figures(found) == pytest.approx({"Order": EA_ORDER, "Deliver": 0.8 * 0.7, "Engine": 0.6})
    assert not said(found, "export-doubtful")
    assert "'Check' is taken to be in 'Desk'" in said(found, "export-recovered")


def test_ea_partition_that_an_action_is_drawn_in_wins():
    found = analysis(EA_FLOWS, own_tag("Check", "owner", "Store"))
    assert figures(found)["Order"] == close(EA_ORDER)
    assert "drawn in 'Desk' but belongs to 'Store'" in said(found, "export-recovered")


def test_ea_action_calls_its_classifier():
    found = analysis(EA_FLOWS, own_tag("Check", "classifier", "Deliver"))
    assert figures(found)["Order"] == close(0.56 * (0.75 * 0.56 + 0.25))


def test_ea_probability_in_the_name_of_a_stereotype():
    changes = (
        ('tag="prob"', 'tag="x"'),
        ('value="0.75"', 'value=""'),
        own_tag("ok-Deliver", "stereotype", "0.75"),
    )
    assert figures(analysis(EA_FLOWS, *changes, probabilities_from="stereotype"))["Order"] == close(
        EA_ORDER
    )


NO_DIAGRAMS = ("<UML:Diagram .*</UML:Diagram>", "")


def test_ea_flows_without_diagrams_stay_apart():
    found = analysis(EA_FLOWS, NO_DIAGRAMS, default_reliability=0.9)
    assert figures(found) == pytest.approx(
        {"Shop (start)": EA_ORDER, "Deliver": 0.56, "Shop (on)": 0.6}
    )


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        (EA_SEQUENCES, ("Size=140", "Size=40"), "100 high in all, but the frame is 200"),
        (EA_SEQUENCES, ("Size=140", "Size="), "an operand of 'cached' has no height"),
        (EA_SEQUENCES, ("Bottom=350", "Bottom=440"), "only partly inside"),
        (EA_SEQUENCES, ("PtStartY=-240", "PtStartY=0"), "each message is run once"),
        (EA_SEQUENCES, ("PtStartY=-240", "PtStartY=-90"), "numbered in another order"),
        (EA_SEQUENCES, ('"ea_ntype" value="4"', '"ea_ntype" value="44"'), "no known operator"),
        (EA_SEQUENCES, NO_DIAGRAMS, "has frames, but not the diagram"),
        (EA_FLOWS, ('subject="ok"', 'subject="gone"'), "'ok' is connected to the flow, and counts"),
        (EA_FLOWS, own_tag("Check", "classifier", "elsewhere"), "calls is not in the file"),
        (EA_FLOWS, ('value="Activity"', 'value="LoopNode"'), "all that it holds, once"),
        (EA_FLOWS, own_tag("Bill", "ea_stype", "Requirement"), "'Bill' has no meaning"),
        (
            EA_FLOWS,
            ('source="Check" target="ok"', 'source="Check" target="Pack"'),
            "'Pack' is connected",
        ),
        (ARGO, ('name="Pick"', 'name="Pick" isDynamic="true"'), "is counted once"),
    ],
)
def test_what_the_export_loses_or_contradicts_is_doubted(name, change, cause):
    assert cause in said(analysis(name, change, default_reliability=0.9), "export-doubtful")


@pytest.mark.parametrize(
    ("name", "change", "lost"),
    [
        (EA_FLOWS, ('target="Deliver"', 'target="gone"'), "Order"),
        (EA_SEQUENCES, ('receiver="Cache"', 'receiver="gone"'), "Query"),
        (ARGO, ('idref="Payment"', 'idref="gone"'), "Order"),
        (ARGO, ('xmi.id="both"', 'xmi.id="Pick"'), "Order"),
    ],
)
def test_a_reference_that_leads_nowhere_gives_no_number(name, change, lost):
    found = analysis(name, change, default_reliability=0.9)
    assert lost not in figures(found)
    assert said(found, "dangling-reference")


def test_an_element_that_owns_itself_is_refused():
    with pytest.raises(umlrel.UmlrelError, match="inside itself"):
        analysis(EA_FLOWS, own_tag("Deliver", "owner", "Pack"))


def test_umbrello_is_refused_unless_it_holds_a_flow():
    with pytest.raises(umlrel.UmlrelError) as raised:
        analysis(UMBRELLO)
    (problem,) = raised.value.diagnostics
    assert problem.code == "not-xmi"
    assert "text model" in problem.hint
    found = analysis(ARGO, ("ArgoUML", "umbrello"), before("</XMI.content>", "<messagewidget/>"))
    assert figures(found)["Payment"] == close(0.42)
    assert "widgets" in said(found, "construct-ignored")


@pytest.mark.parametrize(
    ("name", "count"), [(ARGO, 3), (ASTAH, 2), (EA_FLOWS, 3), (EA_SEQUENCES, 2)]
)
def test_results_are_updated_in_place_and_go_when_their_diagram_fails(tmp_path, name, count):
    (path := tmp_path / name).write_text(original := edited(name))
    first = umlrel.annotate(path, in_place=True, **P)
    written = path.read_text()
    assert len(re.findall(r'<UML:TaggedValue [^>]*"umlrel_result"', written)) == count
    assert all(repr(result.reliability.lower) in written for result in first.results)
    path.write_text(
        re.sub(r"(reliability( = |\+%3D\+))0\.\d+(?=&#10;|%0A|\n)", r"\g<1>0.123", written)
    )
    assert "0.123" in path.read_text()
    assert [result.id for result in umlrel.annotate(path, in_place=True, **P).results] == [
        r.id for r in first.results
    ]
    assert path.read_text() == written
    # With every flow broken and a sound one added, the file must end as if it never had results.
    extra = (
        '<UML:ActivityGraph xmi.id="extra" name="Extra"><UML:StateMachine.top><UML:CompositeState>'
        '<UML:CompositeState.subvertex><UML:ActionState xmi.id="x"/><UML:FinalState xmi.id="y"/>'
        "</UML:CompositeState.subvertex></UML:CompositeState></UML:StateMachine.top>"
        "<UML:StateMachine.transitions>"
        '<UML:Transition xmi.id="xy" source="x" target="y"/>'
        "</UML:StateMachine.transitions></UML:ActivityGraph>"
    )

    def broken(text):
        text = re.sub(
            r'( (?:target|receiver)="|(?:target|receiver)><UML:\w+ xmi.idref=")', r"\1gone", text
        )
        return text.replace("</UML:Model>", extra + "</UML:Model>")

    outcomes = []
    for text in (written, original):
        path.write_text(broken(text))
        assert len(umlrel.annotate(path, in_place=True, default_reliability=0.9).results) == 1
        outcomes.append(
            [
                line
                for line in path.read_text().splitlines()
                if "<UML:TagDefinition xmi.id=" not in line
            ]
        )
    assert outcomes[0] == outcomes[1]


def test_a_result_goes_when_its_diagram_is_emptied(tmp_path):
    (path := tmp_path / EA_SEQUENCES).write_text(edited(EA_SEQUENCES))
    umlrel.annotate(path, in_place=True)
    path.write_text(
        re.sub(r'(?s)<UML:Message xmi.id="(log|ping)".*?</UML:Message>', "", path.read_text())
    )
    assert list(figures(umlrel.annotate(path, in_place=True, default_reliability=0.9))) == ["Query"]
    assert path.read_text().count("umlrel_result") == 1


def test_recognising_imports_none_of_the_conversion():
    modules = ", ".join(
        f"umlrel.formats.{m}" for m in ("argouml", "astah", "umbrello", "enterprise_architect.xmi1")
    )
    script = f"import sys, {modules}; sys.exit(any('.uml1.' in name for name in sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 0


@needs_corpus
@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        # Junction1 leads to A1 or to A2, each tagged 0.5, and both lead to the end.
        ("argouml/unb_activity.xmi", {"probabilities_from": "derived"}, 0.5 * 0.99 + 0.5 * 0.99),
        # With p = 0.5 each: A1 alone, or A2 and then A3.
        ("astah/unb_activity.xml", {"probabilities_from": "p"}, 0.5 * 0.99 + 0.5 * 0.99**2),
        # A (0.89) starts. From the top: A to A, B to C (0.87), C to B (0.88), B to A.
        ("astah/unb_sequence.xml", {"reliabilities_from": "p"}, 0.89 * 0.89 * 0.87 * 0.88 * 0.89),
        # An actor, which does not fail, starts a chain of three calls to three lifelines.
        ("ea/xmi11_starter_sequence.xml", {}, 0.99**3),
    ],
)
def test_public_exports(file, options, expected):
    found = umlrel.analyze(CORPUS / "uml" / file, default_reliability=0.99, **options)
    assert list(figures(found).values()) == close([expected])
    assert not any(
        said(found, code) for code in ("export-doubtful", "numbers-absent", "probabilities-unused")
    )
    assert "equally likely" not in " ".join(note.message for note in found.diagnostics)
