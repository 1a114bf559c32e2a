"""Enterprise Architect's XMI 2 exports."""

import re

import pytest

import umlrel
from tests.support import CORPUS, ROOT, close, needs_corpus
from tests.support.papyrus import memory

EA = CORPUS / "uml" / "ea"
LOOSE = {"activities": "stereotype", "sequences": "guard", "states": ()}
NO_DIAGRAMS = ("(?s)<diagrams>.*</diagrams>", "")
NO_EXTENSION = ("(?s)<xmi:Extension.*</xmi:Extension>", "")


def edited(name, *edits):
    text = (ROOT / "tests" / "fixtures" / f"ea_{name}.xml").read_text()
    for pattern, replacement in edits:
        text, count = re.subn(pattern, replacement, text)
        assert count, pattern
    return text


def analyze(name, *edits, **options):
    return umlrel.analyze(
        memory("model.xml", edited(name, *edits)), probabilities_from=LOOSE[name], **options
    )


def values(analysis):
    return {result.scenario: result.reliability.lower for result in analysis.results}


def said(analysis, code):
    return " | ".join(
        dict.fromkeys(note.message for note in analysis.diagnostics if note.code == code)
    )


# Picking (0.9) and paying (0.8) run side by side; then post by the Carrier (0.7) or courier (0.6).
ORDER = 0.9 * 0.8 * (0.25 * 0.7 + 0.75 * 0.6)


def test_each_activity_diagram_is_a_scenario():
    analysis = analyze("activities")
    # The refund's failure mode is both a tag and an attribute of its stereotype, and counts once.
    assert values(analysis) == close_all(Order=ORDER, Pay=0.8, Return=0.95)
    assert "from 'how' to 'fax' is in the model, but no diagram shows it" in said(
        analysis, "export-recovered"
    )
    assert "'fax'" in said(analysis, "element-unused")
    assert (
        not said(analysis, "export-doubtful")
        + said(analysis, "diagram-empty")
        + said(analysis, "value-ignored")
    )


def close_all(**expected):
    return {name: close(value) for name, value in expected.items()}


def test_a_number_as_a_stereotype_is_reported_until_it_is_asked_for():
    analysis = umlrel.analyze(memory("model.xml", edited("activities")))
    assert values(analysis)["Order"] == close(0.9 * 0.8 * (0.7 + 0.6) / 2)
    assert said(analysis, "probabilities-unused") == (
        "'how -> post' has 0.25 as its stereotype, which is not read as a probability"
    )


def test_a_bar_that_joins_and_forks_waits_first():
    extra = '<edge xmi:type="uml:ControlFlow" xmi:id="also" source="bar2" target="end"/>'
    assert values(analyze("activities", ("<group ", f"{extra}<group ")))["Order"] == close(ORDER)


def test_a_hidden_arrow_is_left_out():
    analysis = analyze("activities", ("Hidden=0", "Hidden=1"))
    assert "from 'how' to 'courier'" in said(analysis, "export-recovered")


def test_an_arrow_that_is_only_in_the_tools_section():
    analysis = analyze("activities", ('<edge [^>]*"how-post"[^>]*>', ""))
    assert values(analysis)["Order"] == close(ORDER)
    assert "only in the tool's own section" in said(analysis, "export-recovered")


def test_the_partition_that_an_action_is_drawn_in_wins():
    analysis = analyze(
        "activities", ('<node xmi:idref="post"/>', ""), ('<model owner="lane"/>', "")
    )
    assert values(analysis)["Order"] == close(ORDER)
    assert "'post' in different partitions" in said(analysis, "export-recovered")


def test_a_composite_action_runs_its_diagram():
    link = ('(<element xmi:idref="post">)', r'\1<extendedProperties diagram="return"/>')
    assert values(analyze("activities", link))["Order"] == close(
        0.9 * 0.8 * (0.25 * 0.95 + 0.75 * 0.6)
    )


def test_an_object_between_two_actions_costs_nothing():
    flows = (
        '<packagedElement xmi:type="uml:InstanceSpecification" xmi:id="slip"/>'
        '<edge xmi:type="uml:ObjectFlow" xmi:id="in" source="start2" target="slip"/>'
        '<edge xmi:type="uml:ObjectFlow" xmi:id="out" source="slip" target="refund"/>'
    )
    shown = ('(<element subject="refund")', r'<element subject="slip"/>\1')
    assert values(analyze("activities", ('<edge [^>]*"start2-refund"[^>]*>', flows), shown))[
        "Return"
    ] == close(0.95)


def test_a_structured_node_holds_what_it_owns():
    node = ('"uml:Activity" xmi:id="pay"', '"uml:StructuredActivityNode" xmi:id="pay"')
    analysis = analyze(
        "activities", node, (r'<node( [^>]*"(?:payStart|charge|payEnd)")', r"<containedNode\1")
    )
    assert values(analysis) == close_all(Order=ORDER, Return=0.95)


# Audit: app starts (0.8) and logs to the Database (0.7).
AUDIT = 0.8 * 0.7
# Buy: web starts (0.9) and calls app (0.8); a hit calls app again, a miss calls the Database and
# runs Audit; the reply costs web's return reliability (0.99).
BUY = 0.9 * 0.8 * (0.75 * 0.8 + 0.25 * 0.7 * AUDIT) * 0.99


def test_merged_sequence_diagrams_are_split_and_follow_the_drawing():
    analysis = analyze("sequences")
    assert values(analysis) == close_all(Buy=BUY, Audit=AUDIT)
    assert "put 'miss' in different operands" in said(analysis, "export-recovered")
    assert "on no diagram, and they are left out: 'erased'" in said(analysis, "export-recovered")
    assert (
        not said(analysis, "export-doubtful")
        + said(analysis, "diagram-empty")
        + said(analysis, "fragment-empty")
    )


def test_operands_are_matched_to_the_drawing_by_their_guards():
    swap = ('(?s)(<operand [^>]*"warm">.*?</operand>)(.*?</operand>)', r"\2\1")
    assert values(analyze("sequences", swap))["Buy"] == close(BUY)


def test_a_message_beside_a_frame_is_not_in_it():
    analysis = analyze("sequences", ("PtStartX=300;PtStartY=-330", "PtStartX=460;PtStartY=-330"))
    assert values(analysis)["Buy"] == close(0.9 * 0.8 * (0.75 * 0.8 + 0.25 * AUDIT) * 0.7 * 0.99)
    assert "different operands" not in said(analysis, "export-recovered")


def draw_erased_frame(box):
    return ('(<element subject="cache")', rf'<element subject="erased" geometry="{box}"/>\1')


def test_frames_nest_as_they_are_drawn():
    frame = draw_erased_frame("Left=255;Top=300;Right=445;Bottom=350;")
    analysis = analyze("sequences", frame, ('body=""', 'body="0.5"'))
    assert values(analysis)["Buy"] == close(
        0.9 * 0.8 * (0.75 * 0.8 + 0.25 * (0.5 * 0.7 + 0.5) * AUDIT) * 0.99
    )
    assert not said(analysis, "export-doubtful")


def test_a_frame_on_two_diagrams_is_in_both():
    shown = (
        '(<element subject="db")',
        r'<element subject="cache" geometry="Left=0;Top=0;Right=600;Bottom=250;"/>\1',
    )
    assert values(analyze("sequences", shown))["Audit"] == close(0.8 * (0.75 + 0.25 * 0.7))


def test_without_diagrams_the_exported_operands_stand():
    analysis = analyze("sequences", NO_DIAGRAMS)
    buy = next(result for result in analysis.results if result.id == "EAID_buy")
    assert buy.reliability.lower == close(0.9 * 0.8 * (0.75 * 0.8 + 0.25 * AUDIT) * 0.7 * 0.99)
    assert "cannot be checked against the diagram" in said(analysis, "export-doubtful")


@pytest.mark.parametrize(
    ("name", "edit", "warning"),
    [
        ("sequences", ("Size=170", "Size=60"), "leaves the operand of 'miss' in doubt"),
        (
            "sequences",
            draw_erased_frame("Left=0;Top=100;Right=600;Bottom=240;"),
            "frames overlap around 'hit'",
        ),
        (
            "sequences",
            ('seqno="2"', 'seqno="9"'),
            "'hit' is numbered after 'done', and drawn above it",
        ),
        ("sequences", ('<connector xmi:idref="hit">.*', ""), "which diagram 'hit' belong to"),
        ("sequences", ('(?s)<fragment [^>]*"ref"[^>]*>', ""), "a frame of the diagram is missing"),
        (
            "sequences",
            ('diagram="EAID_audit"/>', 'diagram="EAID_far"/>'),
            "opens a diagram that is not in the file",
        ),
        ("sequences", NO_EXTENSION, "the export merges diagrams"),
        ("activities", NO_DIAGRAMS, "may be several diagrams"),
        ("activities", ('target="end2"', 'target="how"'), "'Order' and 'Return' share elements"),
        (
            "activities",
            ("Source -&gt; Destination", "Destination -&gt; Source"),
            "direction changed",
        ),
    ],
)
def test_what_cannot_be_recovered_is_doubted(name, edit, warning):
    assert warning in said(analyze(name, edit, default_reliability=0.99), "export-doubtful")


def test_a_condition_on_a_message_is_reported():
    analysis = analyze("sequences", (r'mt="login', 'mt="[new]: login'))
    assert "'login' has a condition or repeats" in said(analysis, "export-recovered")


def test_a_tag_on_a_connectors_end_is_not_the_lifelines():
    analysis = analyze(
        "sequences",
        ("<tags/></source>", '<tags><tag name="reliability" value="0.1"/></tags></source>'),
    )
    assert values(analysis)["Buy"] == close(BUY)
    assert said(analysis, "stereotype-detached")


def test_a_long_tag_has_its_value_in_its_notes():
    analysis = analyze("sequences", ('value="0.7"', 'value="&lt;memo&gt;#NOTES#0.5"'))
    assert values(analysis)["Audit"] == close(0.8 * 0.5)


def test_a_class_in_a_package_that_was_not_exported():
    stub = ("<connectors>", '<EAStub xmi:id="far" name="Archive" UMLType="Class"/><connectors>')
    analysis = analyze(
        "sequences",
        ('<type xmi:idref="database"', '<type xmi:idref="far"'),
        stub,
        default_reliability=0.5,
    )
    assert values(analysis)["Audit"] == close(0.8 * 0.5)
    assert "'Archive'" in said(analysis, "type-external")


def test_state_diagrams_with_a_submachine_and_a_join():
    assert values(analyze("states")) == close_all(Brew=0.9 * 0.8 * 0.7, Grind=0.8, Clean=0.6)


def annotated(path, text, **options):
    path.write_text(text)
    umlrel.annotate(path, in_place=True, **options)
    return path.read_text()


def result_tags(text):
    """The owner and reliability of each scenario's result."""
    pattern = (
        r'name="umlrel_result" value="[^"]*?;reliability = ([\d.]+)[^"]*'
        r'scenario = ([^"]*)" modelElement="(\w+)"'
    )
    found = re.findall(pattern, text)
    assert len(found) == text.count("umlrel_result")
    return {name: (owner, float(value)) for value, name, owner in found}


def test_results_are_tags_of_what_owns_each_diagram(tmp_path):
    original, path = edited("sequences"), tmp_path / "model.xml"
    written = annotated(path, original, probabilities_from="guard")
    assert result_tags(written) == {"Buy": ("case", close(BUY)), "Audit": ("shop", close(AUDIT))}
    assert re.sub(r'<tags><tag [^>]*"umlrel_result"[^>]*/></tags>', "<tags/>", written) == original
    assert annotated(path, written, probabilities_from="guard") == written


def test_results_are_updated_kept_or_removed_with_their_scenarios(tmp_path):
    path = tmp_path / "model.xml"
    written = annotated(path, edited("states"))
    changed = annotated(path, written.replace('value="0.6"', 'value="0.5"'), scenarios=["Clean"])
    assert result_tags(changed) == {**result_tags(written), "Clean": ("shop", 0.5)}
    broken = written.replace('target="end2"', 'target="nowhere"')
    assert set(result_tags(annotated(path, broken))) == {"Brew", "Grind"}
    deleted = re.sub(r'(?s)<diagram xmi:id="clean">.*?</diagram>', "", written)
    assert set(result_tags(annotated(path, deleted))) == {"Brew", "Grind"}


def test_an_old_result_that_came_back_as_a_stereotype_is_removed(tmp_path):
    echo = (
        "</uml:Model>",
        '<custom:umlrel_result base_Package="shop" umlrel_result="old"/></uml:Model>',
    )
    assert "custom:umlrel_result" not in annotated(tmp_path / "model.xml", edited("states", echo))


@pytest.mark.parametrize(
    ("edit", "marker"), [(NO_EXTENSION, "<ownedComment"), (("<tags/>", ""), "<tag ")]
)
def test_results_where_there_is_no_place_for_tags_yet(tmp_path, edit, marker):
    original, path = edited("states", edit), tmp_path / "model.xml"
    written = annotated(path, original, default_reliability=0.9)
    assert written.count(marker) - original.count(marker) == written.count("umlrel result") > 1
    assert annotated(path, written, default_reliability=0.9) == written


def corpus(name, components, **options):
    parameters = memory(
        "values.yaml", "components:\n" + "".join(f"  {k}: {v}\n" for k, v in components.items())
    )
    return umlrel.analyze(EA / name, parameters=parameters, **options)


@needs_corpus
def test_corpus_activity_whose_steps_are_activities():
    # I1 -> D1, then «0.5» to A1 or «0.5» to A2, then M1 -> F1.
    analysis = corpus("unb_activity.xml", {"A1": 0.9, "A2": 0.6}, probabilities_from="stereotype")
    assert values(analysis) == {"entarch-ad01": close(0.5 * 0.9 + 0.5 * 0.6)}
    assert not said(analysis, "branch-uniform") + said(analysis, "numbers-absent")


@needs_corpus
def test_corpus_sequence_diagrams_that_were_merged():
    driver, car, wheel = 0.9, 0.8, 0.7
    # driver starts; to car, to wheel (delete), to newWheel (create), reply to driver.
    change = driver * car * wheel * wheel * driver
    # The actor cannot fail. By seqno the receivers are driver, car, wheel, car, driver; an opt with
    # a ref to the other diagram, in half of the runs; then car, car, driver, driver and the actor.
    drive = driver * car * wheel * car * driver * (0.5 + 0.5 * change) * car * car * driver * driver
    analysis = corpus("umlars_car_sequence.xml", {"Driver": driver, "Car": car, "Wheel": wheel})
    assert values(analysis) == {
        "changeWheelsSequence": close(change),
        "Driving Seq Diag": close(drive),
    }
    assert not said(analysis, "export-doubtful") + said(analysis, "export-recovered")


@needs_corpus
def test_corpus_file_with_every_kind_of_diagram():
    analysis, r = umlrel.analyze(EA / "EA_XMI21.xmi", default_reliability=0.9), 0.9
    # Two initial nodes start side by side. One leads to Action1, Action2, Activity1, the accept and
    # the send, each once, as the two flows from Action1 and Action2 meet at a bar; one to three
    # actions in lanes.
    activity = r**5 * r**3
    # Received: FoundMessage, Message1, QueryOperation, its reply, AsynchronousMessage, fromGate;
    # then an alt with one message to Lifeline3, or one to a gate.
    sequence = r**6 * (0.5 * r + 0.5)
    # Lifeline6 starts, calls Lifeline4, and is called back.
    communication = r**3
    # State1; in half the runs a submachine state and State2; a bar that merges the two ways; and
    # in half the runs the state inside the composite one.
    states = r * (0.5 * r**2 + 0.5) * (0.5 * r + 0.5)
    expected = [activity, sequence, communication, states]
    assert [result.reliability.lower for result in analysis.results] == close(expected)
    assert said(analysis, "join-as-merge")
