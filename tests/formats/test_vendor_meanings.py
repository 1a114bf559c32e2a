"""Actors, links to diagrams, stray parts and tags, as each tool writes them.

Every step has reliability 0.9.
"""

from urllib.parse import quote

import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import memory
from umlrel.model.codes import DECLARED
from umlrel.model.diagnostics import Log
from umlrel.pipeline.discovery import discover

R = 0.9


def analysed(text, name="model.xmi", **options):
    return umlrel.analyze(memory(name, text), default_reliability=R, **options)


def figures(analysis):
    return {result.scenario: result.reliability.lower for result in analysis.results}


def said(holder, code):
    return " | ".join(found.message for found in holder.diagnostics if found.code == code)


def omissions(holder):
    warnings = [found.code for found in holder.diagnostics if found.severity == "warning"]
    return {code for code in warnings if DECLARED[code].blocks == "always"} - {"no-values"}


def result_of(analysis, scenario):
    return next(result for result in analysis.results if result.scenario == scenario)


def xmi2(exporter, content, beside=""):
    return f"""<xmi:XMI xmi:version="2.1" xmlns:uml="http://schema.omg.org/spec/UML/2.1"
 xmlns:xmi="http://schema.omg.org/spec/XMI/2.1" xmlns:md="urn:profile">
<xmi:Documentation exporter="{exporter}"/>
<uml:Model xmi:type="uml:Model" xmi:id="model" name="Demo">
{content}
</uml:Model>
{beside}
</xmi:XMI>"""


def own(entries):
    return f"<xmi:Extension>{entries}</xmi:Extension>"


def activity(name, *steps, tag="packagedElement", inside=None):
    """The steps one after another. `inside` gives the content of some of them."""
    nodes = [f'<node xmi:type="uml:InitialNode" xmi:id="{name}0"/>']
    for step in steps:
        content = (inside or {}).get(step, "")
        nodes.append(
            f'<node xmi:type="uml:OpaqueAction" xmi:id="{step}" name="{step}">{content}</node>'
        )
    nodes.append(f'<node xmi:type="uml:ActivityFinalNode" xmi:id="{name}9"/>')
    for source, target in zip((f"{name}0", *steps), (*steps, f"{name}9"), strict=True):
        nodes.append(
            f'<edge xmi:type="uml:ControlFlow" xmi:id="to-{target}" '
            f'source="{source}" target="{target}"/>'
        )
    return (
        f'<{tag} xmi:type="uml:Activity" xmi:id="{name}-id" name="{name}">'
        + "\n".join(nodes)
        + f"</{tag}>"
    )


def talk(person="", role="", message=""):
    """A person asks a kiosk: two executions, or one if the person is an actor."""
    return f"""<packagedElement xmi:type="uml:Interaction" xmi:id="ask" name="Ask">
<ownedAttribute xmi:type="uml:Property" xmi:id="role" {role}/>
<lifeline xmi:type="uml:Lifeline" xmi:id="person" name="Person"
  represents="role">{person}</lifeline>
<lifeline xmi:type="uml:Lifeline" xmi:id="kiosk" name="Kiosk"/>
<fragment xmi:type="uml:MessageOccurrenceSpecification" xmi:id="sent" covered="person"/>
<fragment xmi:type="uml:MessageOccurrenceSpecification" xmi:id="got" covered="kiosk"/>
<message xmi:type="uml:Message" xmi:id="m" name="ask"
  sendEvent="sent" receiveEvent="got">{message}</message>
</packagedElement>"""


def xmi1(exporter, content, beside=""):
    return f"""<XMI xmi.version="1.2" xmlns:UML="org.omg.xmi.namespace.UML" xmlns:J="urn:diagrams">
<XMI.header><XMI.documentation><XMI.exporter>{exporter}</XMI.exporter>
</XMI.documentation></XMI.header>
<XMI.content><UML:Model xmi.id="model" name="Demo"><UML:Namespace.ownedElement>
{content}
</UML:Namespace.ownedElement></UML:Model>{beside}</XMI.content>
</XMI>"""


def graph(name, *steps, inside=None):
    states = [
        f'<UML:Pseudostate xmi.id="{name}0" kind="initial"/>',
        f'<UML:FinalState xmi.id="{name}9"/>',
    ]
    for step in steps:
        content = (inside or {}).get(step, "")
        states.append(f'<UML:ActionState xmi.id="{step}" name="{step}">{content}</UML:ActionState>')
    ends = zip((f"{name}0", *steps), (*steps, f"{name}9"), strict=True)
    arrows = "".join(
        f'<UML:Transition xmi.id="to-{b}" source="{a}" target="{b}"/>' for a, b in ends
    )
    return f"""<UML:ActivityGraph xmi.id="{name}-id" name="{name}"><UML:StateMachine.top>
<UML:CompositeState xmi.id="{name}-top"><UML:CompositeState.subvertex>{"".join(states)}
</UML:CompositeState.subvertex></UML:CompositeState></UML:StateMachine.top>
<UML:StateMachine.transitions>{arrows}</UML:StateMachine.transitions></UML:ActivityGraph>"""


# Actors

VP, EA = "Visual Paradigm", "Enterprise Architect"
DRAWN_ACTOR = """<uml:Diagram xmi:id="d" diagramType="CommunicationDiagram">
<uml:DiagramElement subject="person" preferredShapeType="InteractionActor"/></uml:Diagram>"""
BOUML_ACTOR = own('<stereotype name="actor"/>')
ACTOR = '<packagedElement xmi:type="uml:Actor" xmi:id="user" name="User"/>'


def ea_entry(attributes="", properties=""):
    entry = f'<element xmi:idref="person" {attributes}><properties {properties}/></element>'
    return own(f"<elements>{entry}</elements>")


@pytest.mark.parametrize(
    ("text", "interpreted"),
    [
        (xmi2(VP, talk(own("<actor/>"))), False),
        (xmi2(VP, talk(), DRAWN_ACTOR), False),
        (xmi2(EA, talk() + ACTOR, ea_entry('classifier="user"')), False),
        (
            xmi2(
                EA,
                talk(role='type="far"'),
                own('<EAStub xmi:id="far" name="User" UMLType="Actor"/>'),
            ),
            False,
        ),
        (xmi2(EA, talk(), ea_entry(properties='stereotype="actor"')), True),
        (xmi2("StarUML", talk(own('<stereotype value="Actor"/>'))), True),
        (
            xmi2(
                "Bouml",
                talk(role='type="c"')
                + f'<packagedElement xmi:type="uml:Class" xmi:id="c">{BOUML_ACTOR}'
                + "</packagedElement>",
            ),
            True,
        ),
    ],
)
def test_an_actor_never_fails(text, interpreted):
    analysis = analysed(text)
    assert figures(analysis) == {"Ask": close(R)}
    assert bool(said(analysis, "actor-by-stereotype")) == interpreted


def test_a_marked_actor_keeps_its_value_and_a_plain_lifeline_fails():
    values = [memory("values.yaml", "components: {Person: 0.5}")]
    assert figures(analysed(xmi2(VP, talk(own("<actor/>"))), parameters=values)) == {
        "Ask": close(0.5 * R)
    }
    assert figures(analysed(xmi2(VP, talk(own("<lifeline/>"))))) == {"Ask": close(R * R)}


def test_a_stereotype_on_a_lifeline_does_not_make_an_actor_of_its_component():
    component = '<packagedElement xmi:type="uml:Component" xmi:id="c" name="Till"/>'
    text = xmi2("StarUML", talk(own('<stereotype value="actor"/>'), 'type="c"') + component)
    assert figures(analysed(text)) == {"Ask": close(R * R)}


def test_a_partition_can_be_an_actor():
    mark = own('<stereotype value="actor"/>')
    lane = (
        '<groups xmi:type="uml:ActivityPartition" xmi:id="lane" name="Guest" node="a">'
        f"{mark}</groups>"
    )
    text = xmi2("StarUML", activity("Main", "a", "b").replace("<edge", lane + "<edge", 1))
    assert figures(analysed(text)) == {"Main": close(R)}


# Links


def hyperlink(name, kind="model"):
    value = quote(f"type={kind},name={name},path=,comment=", safe="")
    tag = f'<UML:TaggedValue tag="jude.hyperlink" value="{value}"/>'
    return f"<UML:ModelElement.taggedValue>{tag}</UML:ModelElement.taggedValue>"


def astah(**links):
    content = graph("Main", "a", "b", inside=links) + graph("Detail", "x", "y", "z", inside=links)
    diagrams = "".join(
        f'<J:ActivityDiagram xmi.id="{name}-diagram" name="{name}" semanticModel="{name}-id"/>'
        for name in ("Main", "Detail")
    )
    return xmi1(
        "Jomt", content, f'<XMI.extension>{diagrams}<J:Diagram xmi.id="classes"/></XMI.extension>'
    )


def magicdraw(base="a", shows="Activity Diagram"):
    view = f'<md:DiagramRepresentationObject umlType="{shows}"/>'
    diagram = own(f'<ownedDiagram xmi:id="diagram" context="Detail-id">{view}</ownedDiagram>')
    target = '<hyperlinkModel xmi:idref="diagram"/>'
    link = f'<md:HyperlinkOwner base_Element="{base}">{target}</md:HyperlinkOwner>'
    return xmi2(
        "MagicDraw", activity("Main", "a", "b") + activity("Detail", "x", "y", "z") + diagram, link
    )


NESTED = activity("Detail", "x", "y", "z", tag="ownedMember")


@pytest.mark.parametrize(
    "text",
    [
        astah(a=hyperlink("Detail-diagram")),
        magicdraw(),
        magicdraw().replace("ownedDiagram", "mdElement").replace("context=", "ownerOfDiagram="),
        xmi2("StarUML", activity("Main", "a", "b", inside={"a": NESTED})),
    ],
)
def test_a_step_runs_the_diagram_that_it_links_to(text):
    analysis = analysed(text)
    assert figures(analysis) == {"Main": close(R**4), "Detail": close(R**3)}
    assert "link" in said(result_of(analysis, "Main"), "export-recovered")
    assert not said(result_of(analysis, "Detail"), "export-recovered")
    assert not omissions(analysis)


@pytest.mark.parametrize(
    "text",
    [
        astah(a=hyperlink("gone")),
        astah(a=hyperlink("other.asta", "file")),
        astah(a=hyperlink("Main-diagram")),
        astah(a=hyperlink("Detail-diagram"), z=hyperlink("Main-diagram")),
        magicdraw(base="Main9"),
        magicdraw(base="to-b"),
        magicdraw().replace(
            'xmi:idref="diagram"', 'xmi:type="uml:Diagram" href="other.mdzip#diagram"'
        ),
    ],
)
def test_a_link_that_cannot_be_a_call_is_doubted(text):
    main = result_of(analysed(text), "Main")
    assert main.reliability.lower == close(R**2)
    assert "link" in said(main, "export-doubtful")


@pytest.mark.parametrize(
    "text",
    [
        astah(a=hyperlink("classes")),
        astah(a=hyperlink("manual.pdf", "file")),
        magicdraw(shows="Class Diagram"),
        magicdraw(base="Main0"),
    ],
)
def test_a_link_to_no_flow_changes_nothing(text):
    analysis = analysed(text)
    assert figures(analysis)["Main"] == close(R**2)
    assert not omissions(analysis)
    assert not said(analysis, "export-recovered")


def test_staruml_may_have_lost_a_call_to_a_namesake():
    analysis = analysed(xmi2("StarUML", activity("Main", "detail", "b") + activity("Detail", "x")))
    assert "'detail'" in said(result_of(analysis, "Main"), "call-suspected")


@pytest.mark.parametrize(
    ("shows", "doubted"), [("InteractionDiagram", True), ("ClassDiagram", False)]
)
def test_a_sub_diagram_of_a_message_is_doubted_if_it_shows_a_flow(shows, doubted):
    content = talk(message=own('<subdiagram xmi:value="d"/>'))
    analysis = analysed(xmi2(VP, content, f'<uml:Diagram xmi:id="d" diagramType="{shows}"/>'))
    assert ("sub-diagrams" in said(analysis, "export-doubtful")) == doubted


def test_a_repeating_message_in_visual_paradigm_is_an_assumption():
    flag = own('<iteration xmi:value="true"/>')
    action = f'<signature xmi:type="uml:Action">{flag}</signature>'
    assert "repeats" in said(analysed(xmi2(VP, talk(message=action))), "export-recovered")


def test_a_lifelines_own_diagram_in_enterprise_architect_is_doubted():
    diagram = """<diagrams><diagram xmi:id="d"><model parent="kiosk"/><properties type="Sequence"/>
<elements><element subject="other"/></elements></diagram></diagrams>"""
    assert "'Kiosk' counts without" in said(
        analysed(xmi2(EA, talk(), own(diagram))), "export-doubtful"
    )


# Where edges, transitions and messages are stored


def arrow(source, target):
    ends = f'source="{source}" target="{target}"'
    return f'<transition xmi:type="uml:Transition" xmi:id="{source}-{target}" {ends}/>'


def region(prefix, states):
    start = f'<subvertex xmi:type="uml:Pseudostate" xmi:id="{prefix}0" kind="initial"/>'
    end = f'<subvertex xmi:type="uml:FinalState" xmi:id="{prefix}9"/>'
    return f'<region xmi:type="uml:Region" xmi:id="{prefix}-region">{start}{states}{end}</region>'


@pytest.mark.parametrize("kind", ["State", "StateMachine"])
def test_boumls_transitions_stand_beside_the_regions_at_every_depth(kind):
    entry = '<entry xmi:type="uml:Activity" xmi:id="beep"><body>beep</body></entry>'
    states = f'<subvertex xmi:type="uml:State" xmi:id="x" name="x">{entry}</subvertex>'
    states += '<subvertex xmi:type="uml:State" xmi:id="y" name="y"/>'
    inner = region("in", states) + arrow("in0", "x") + arrow("x", "y") + arrow("y", "in9")
    outer = f'<subvertex xmi:type="uml:{kind}" xmi:id="busy" name="busy">{inner}</subvertex>'
    content = region("out", outer) + arrow("out0", "busy") + arrow("busy", "out9")
    machine = (
        '<packagedElement xmi:type="uml:StateMachine" xmi:id="wash" name="Wash">'
        f"{content}</packagedElement>"
    )
    analysis = analysed(xmi2("Bouml", machine))
    assert figures(analysis) == {"Wash": close(R**2)}
    assert not omissions(analysis)
    assert not said(analysis, "diagram-empty")


def test_an_edge_that_a_region_holds_as_interrupting_is_followed():
    edge = '<edge xmi:type="uml:ControlFlow" xmi:id="to-b" source="a" target="b"/>'
    held = edge.replace("<edge", "<interruptingEdge")
    group = f'<group xmi:type="uml:InterruptibleActivityRegion" xmi:id="region">{held}</group>'
    assert figures(analysed(xmi2("Bouml", activity("Main", "a", "b").replace(edge, group)))) == {
        "Main": close(R**2)
    }


def test_stimuli_between_objects_are_messages():
    content = """<UML:Actor xmi.id="user" name="User"/>
<UML:Collaboration xmi.id="ask" name="Ask"><UML:Namespace.ownedElement>
<UML:Object xmi.id="u" classifier="user"/><UML:Object xmi.id="k" name="Kiosk"/>
<UML:Object xmi.id="b" name="Bank"/>
<UML:Stimulus xmi.id="s1" name="ask" sender="u" receiver="k"/>
<UML:Stimulus xmi.id="s2" name="check" sender="k" receiver="b"/>
</UML:Namespace.ownedElement></UML:Collaboration>"""
    analysis = analysed(xmi1("ArgoUML", content))
    assert figures(analysis) == {"Ask": close(R**2)}
    assert not omissions(analysis)


def test_a_stray_transition_counts_against_the_scenario_of_its_ends_alone():
    stray = '<UML:Transition xmi.id="stray" name="again" source="b" target="a"/>'
    analysis = analysed(xmi1("ArgoUML", graph("Main", "a", "b") + graph("Other", "x") + stray))
    assert "'again'" in said(result_of(analysis, "Main"), "export-doubtful")
    assert not omissions(result_of(analysis, "Other"))


@pytest.mark.parametrize(
    "text",
    [
        xmi1("ArgoUML", graph("Main", "a") + '<UML:Message xmi.id="s" name="stray"/>'),
        xmi2(
            VP,
            activity("Main", "a") + '<ownedMember xmi:type="uml:Message" xmi:id="s" name="stray"/>',
        ),
        xmi2(
            EA,
            activity("Main", "a")
            + '<packagedElement xmi:type="uml:Message" xmi:id="s" name="stray"/>',
        ),
    ],
)
def test_a_message_outside_every_behaviour_is_reported(text):
    assert "'stray'" in said(analysed(text), "construct-ignored")


def test_a_step_that_is_on_no_diagram_and_joined_to_nothing_blocks_nothing():
    lone = '<ownedMember xmi:type="uml:CallBehaviorAction" xmi:id="lone" name="Lone"/>'
    analysis = analysed(xmi2(VP, activity("Main", "a") + lone))
    assert "'Lone'" in said(analysis, "element-unused")
    assert not omissions(analysis)


# Tags


def tagged(name, value):
    entries = own(f'<taggedValue tag="{name}" value="{value}"/>')
    return xmi2("Bouml", activity("Main", "a", inside={"a": entries}))


@pytest.mark.parametrize(
    "name", ["failure/occurrenceProb", "failure.occurrenceProb", "DaStep::unreliability"]
)
def test_a_tags_name_may_be_qualified(name):
    assert figures(analysed(tagged(name, "0.25"))) == {"Main": close(0.75)}


def test_a_common_mode_is_not_a_steps_own_failure():
    analysis = analysed(tagged("commonModeFailure/occurrenceProb", "0.25"))
    assert figures(analysis) == {"Main": close(R)}
    assert omissions(analysis)


def test_a_number_under_a_name_in_another_script_is_reported():
    assert "0.25" in said(analysed(tagged("信頼性", "0.25")), "reliabilities-unused")


@pytest.mark.parametrize(
    ("name", "value", "blocks"), [("MTTF", "900", True), ("p", "0.5", True), ("rev", "12", False)]
)
def test_a_tag_of_no_element_blocks_only_if_it_could_be_a_value(name, value, blocks):
    tag = f'<ownedMember xmi:type="uml:TaggedValue" xmi:id="t" tag="{name}" value="{value}"/>'
    assert bool(omissions(analysed(xmi2(VP, activity("Main", "a") + tag)))) == blocks


def test_a_uml_1_tag_whose_element_is_gone_is_reported():
    tag = '<UML:TaggedValue xmi.id="t" tag="reliability" value="0.5" modelElement="gone"/>'
    assert omissions(analysed(xmi1("ArgoUML", graph("Main", "a") + tag)))


@pytest.mark.parametrize("exporter", [VP, EA, "StarUML", "Bouml", "MagicDraw"])
def test_values_in_a_place_without_a_rule_are_reported_with_their_line(exporter):
    text = xmi2(exporter, activity("Main", "a"), own('<memo text="umlrel: reliability = 0.5"/>'))
    lines = [
        found.location.line for found in analysed(text).diagnostics if found.code == "value-ignored"
    ]
    assert lines == [text[: text.index("<memo")].count("\n") + 1]


# ArgoUML's project file

PROJECT = f"""<?xml version = "1.0" encoding = "UTF-8" ?>
<uml version="6">
<argo version="0"><documentation><authorname>é</authorname></documentation></argo>
<profile><userDefined><model>{xmi1("ArgoUML", "")}</model></userDefined></profile>
{xmi1("ArgoUML", graph("Main", "a", "b"))}
<pgml name="Main"><private><argouml:pathitem figname="Fig0.1"/></private></pgml>
</uml>
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_an_argouml_project_is_read_and_annotated_in_place(tmp_path, line_end):
    path = tmp_path / "project.uml"
    data = PROJECT.replace("\n", line_end).encode()
    path.write_bytes(data)
    result = umlrel.analyze(path, default_reliability=R).results[0]
    assert result.reliability.lower == close(R**2)
    assert result.location.line == PROJECT[: PROJECT.index("<UML:ActivityGraph")].count("\n") + 1
    values = [memory("values.yaml", "components: {a: 0.5, b: 0.5}")]
    umlrel.annotate(path, in_place=True, parameters=values)
    written = path.read_bytes()
    assert b"0.25" in written
    assert written.startswith(data[: data.index(b"<UML:ActivityGraph")])
    assert written.endswith(data[data.rindex(b"</UML:Namespace.ownedElement>") :])
    umlrel.annotate(path, in_place=True, parameters=values)
    assert path.read_bytes() == written


def test_argouml_projects_are_found_in_a_folder(tmp_path):
    for name in ("one.uml", "two.xml"):
        (tmp_path / name).write_text(PROJECT, "utf-8")
    assert len(discover([tmp_path], [], Log())) == 2


@pytest.mark.parametrize(
    "part", ['<argo version="6"></argo>', '<!DOCTYPE pgml SYSTEM "pgml.dtd">\n<pgml name="d"/>']
)
def test_a_part_of_a_project_says_what_to_give(part):
    with pytest.raises(umlrel.UmlrelError, match="zargo"):
        analysed(f'<?xml version="1.0"?>\n{part}')


def test_values_stored_for_a_step_before_its_link_was_followed_still_apply():
    stored = "components: {a: 0.5}\nconnectors: [{from: a, to: b, reliability: 0.8}]"
    analysis = analysed(
        astah(a=hyperlink("Detail-diagram")), parameters=[memory("values.yaml", stored)]
    )
    assert figures(analysis)["Main"] == close(0.5 * R**3 * 0.8 * R)


def test_a_marked_actor_shares_a_stored_key_with_a_class_of_its_name():
    namesake = '<packagedElement xmi:type="uml:Class" xmi:id="c" name="Person"/>'
    content = (
        talk(own("<actor/>")).replace('name="Kiosk"', 'name="Kiosk" represents="c"') + namesake
    )
    analysis = analysed(
        xmi2(VP, content), parameters=[memory("values.yaml", "components: {Person: 0.5}")]
    )
    assert figures(analysis) == {"Ask": close(0.5 * 0.5)}


def test_a_stereotype_that_is_only_a_name_gives_its_tags_their_meaning():
    entries = own('<stereotype name="DAM:DaStep"/><taggedValue tag="kind" value="failure"/>')
    assert figures(analysed(xmi2("Bouml", activity("Main", "a", "b", inside={"b": entries})))) == {
        "Main": 0
    }
