"""Resources that a caller has loaded with a UML metamodel and a profile of their own."""

import urllib.request

import pytest
from pyecore.ecore import EAttribute, EDouble, EEnum, EInt
from pyecore.resources import URI, ResourceSet

import umlrel
from tests.support import close
from tests.support.resources import OwnMetamodel, apply, find, parts, reloaded

UML, PROFILE = "http://example.org/our-uml", "http://example.org/our-profile"
SPACES = f'xmlns:xmi="http://www.omg.org/XMI" xmlns:uml="{UML}" xmlns:dam="{PROFILE}"'

#: A run of Pay on a gateway that fails with 0.1, and then, one time in four, of Mail.
SHOP = """
<uml:Model xmi:id="shop" name="Shop">
  <packagedElement xmi:type="uml:Component" xmi:id="gateway" name="Gateway"/>
  <packagedElement xmi:type="uml:Activity" xmi:id="buy" name="Buy">
    <group xmi:id="lane" name="Payment" represents="gateway" node="pay"/>
    <node xmi:type="uml:InitialNode" xmi:id="start"/>
    <node xmi:type="uml:CriticalStep" xmi:id="pay" name="Pay"/>
    <node xmi:type="uml:DecisionNode" xmi:id="choice"/>
    <node xmi:type="uml:OpaqueAction" xmi:id="mail" name="Mail"/>
    <node xmi:type="uml:ActivityFinalNode" xmi:id="end"/>
    <edge xmi:id="e1" source="start" target="pay"/>
    <edge xmi:id="e2" source="pay" target="choice"/>
    <edge xmi:id="e3" source="choice" target="mail"/>
    <edge xmi:id="e4" source="choice" target="end"/>
    <edge xmi:id="e5" source="mail" target="end"/>
  </packagedElement>
</uml:Model>
<dam:DaComponent xmi:id="a1" base_Classifier="gateway">
  <failure><occurrenceProb>(value=0.1,source=est)</occurrenceProb></failure>
</dam:DaComponent>
<dam:GaStep xmi:id="a2" base_NamedElement="e3" prob="0.25"/>
<dam:GaStep xmi:id="a3" base_NamedElement="e4" prob="0.75"/>
<dam:GaStep xmi:id="a4" base_NamedElement="mail" reliability="0.6"/>
"""
SHOP_RELIABILITY = 0.9 * (0.25 * 0.6 + 0.75)


def own_uml(with_comments=True):
    uml = OwnMetamodel(UML)
    element = uml.define("NamedElement", abstract=True, name=None)
    if with_comments:
        comment = uml.define("Comment", element, body=None, annotatedElement=[element])
        uml.add(element, "ownedComment", [parts(comment)])
    uml.define("Model", element, packagedElement=[parts(element)])
    uml.define("Component", element)
    node = uml.define("ActivityNode", element, abstract=True)
    for name in ("InitialNode", "DecisionNode", "OpaqueAction", "ActivityFinalNode"):
        uml.define(name, node)
    uml.define("CriticalStep", uml.OpaqueAction)
    edge = uml.define("ControlFlow", element, source=node, target=node)
    lane = uml.define("ActivityPartition", element, represents=element, node=[node])
    activity = uml.define(
        "Activity", element, node=[parts(node)], edge=[parts(edge)], group=[parts(lane)]
    )
    uml.define("CallBehaviorAction", node, behavior=activity)

    vertex = uml.define("Vertex", element, abstract=True)
    uml.define("Pseudostate", vertex, kind=EEnum("Kind", literals=["initial", "choice"]))
    uml.define("State", vertex)
    uml.define("FinalState", vertex)
    transition = uml.define("Transition", element, source=vertex, target=vertex)
    region = uml.define(
        "Region", element, subvertex=[parts(vertex)], transition=[parts(transition)]
    )
    uml.define("StateMachine", element, region=[parts(region)])
    return uml


def own_profile(uml):
    dam = OwnMetamodel(PROFILE)
    failure = dam.define("DaFailure", occurrenceProb=[None])
    dam.define(
        "DaComponent",
        base_Classifier=uml.NamedElement,
        failure=[parts(failure)],
        resMult=EInt,
        substitutedBy=[uml.NamedElement],
    )
    dam.define("GaStep", base_NamedElement=uml.NamedElement, prob=EDouble, reliability=EDouble)
    return dam


class Pipeline:
    """The caller's metamodels, and their resource set in a folder."""

    def __init__(self, folder, with_comments=True):
        self.folder = folder
        self.uml = own_uml(with_comments)
        self.dam = own_profile(self.uml)
        self.packages = {UML: self.uml.package, PROFILE: self.dam.package}
        self.resources = ResourceSet()
        self.resources.metamodel_registry.update(self.packages)

    def write(self, name, content):
        (self.folder / name).write_text(f"<xmi:XMI {SPACES}>{content}</xmi:XMI>")

    def load(self, content=SHOP, name="shop.uml"):
        self.write(name, content)
        return self.resources.get_resource(URI(str(self.folder / name)))


@pytest.fixture
def pipeline(tmp_path):
    return Pipeline(tmp_path)


def reliability(model, **options):
    analysis = umlrel.analyze(model, **options)
    assert analysis.ok, analysis.diagnostics
    (result,) = analysis.results
    return result.reliability.lower


def test_classes_features_and_stereotypes_count_by_name(pipeline):
    resource = pipeline.load()
    for model in (resource, resource.contents[0], resource.contents):
        analysis = umlrel.analyze(model)
        assert analysis.diagnostics == ()
        (result,) = analysis.results
        assert result.reliability.lower == close(SHOP_RELIABILITY)
        assert result.location == (str(pipeline.folder / "shop.uml"), None, "buy")
    assert umlrel.check(resource, min_reliability=0.8).passed
    assert not umlrel.check(resource, min_reliability=0.82).passed


def test_typed_tags_and_references_can_be_edited(pipeline):
    resource = pipeline.load()
    root, on_gateway, *_ = resource.contents
    on_gateway.resMult = 2
    assert reliability(resource) == close(SHOP_RELIABILITY / 0.9 * 0.99)

    spare = pipeline.uml.Component(name="Spare")
    root.packagedElement.append(spare)
    resource.append(apply(spare, "DaComponent", reliability="0.5"))
    on_gateway.substitutedBy.append(spare)
    expected = SHOP_RELIABILITY / 0.9 * (1 - 0.01 * 0.5)
    assert reliability(resource) == close(expected)


def test_their_stereotypes_on_a_model_that_umlrel_has_read(model, tmp_path):
    run = model.activity("Run", "* a .")
    run.partition("A", "a", represents=model.component("A", 0.9))
    resource = umlrel.read(model.source())
    dam = OwnMetamodel(PROFILE)
    element = umlrel.metamodels()["urn:umlrel:uml:1"].getEClassifier("Element")
    dam.define("DaComponent", base_Classifier=element, resMult=EInt)
    resource.append(dam.DaComponent(base_Classifier=find(resource, "Component", "A"), resMult=3))
    saved = tmp_path / "saved.xmi"
    again = reloaded(resource, saved, umlrel.metamodels() | {PROFILE: dam.package})
    assert [reliability(each) for each in (resource, again, saved)] == close([0.999] * 3)


def test_stereotypes_in_a_resource_of_their_own(pipeline):
    resource = pipeline.load()
    apart = pipeline.resources.create_resource(URI(str(pipeline.folder / "values.xmi")))
    for application in resource.contents[1:]:
        resource.remove(application)
        apart.append(application)
    assert reliability(resource) == reliability([resource, apart]) == close(SHOP_RELIABILITY)


def test_objects_that_are_in_no_resource_and_have_no_ids(pipeline):
    uml = pipeline.uml
    start, busy, end = uml.Pseudostate(), uml.State(name="Busy"), uml.FinalState()
    region = uml.Region()
    region.subvertex.extend([start, busy, end])
    region.transition.append(uml.Transition(source=start, target=busy))
    region.transition.append(uml.Transition(source=busy, target=end))
    machine = uml.StateMachine(name="Life")
    machine.region.append(region)
    root = uml.Model(name="Made")
    root.packagedElement.append(machine)
    value = pipeline.dam.GaStep(base_NamedElement=busy, reliability=0.7)
    assert reliability([root, value]) == close(0.7)

    umlrel.annotate([root, value], in_place=True)
    (comment,) = machine.ownedComment
    assert "\nreliability = 0.7\n" in comment.body


def calling(href):
    call = f"""<node xmi:type="uml:CallBehaviorAction" xmi:id="call" name="Call">
      <behavior href="{href}"/></node>"""
    return f"""<uml:Model xmi:id="main"><packagedElement xmi:type="uml:Activity" name="Main">
      <node xmi:type="uml:InitialNode" xmi:id="start"/>{call}
      <node xmi:type="uml:ActivityFinalNode" xmi:id="end"/>
      <edge source="start" target="call"/><edge source="call" target="end"/>
    </packagedElement></uml:Model>"""


def test_another_file_is_called_with_its_values_but_gets_no_result(pipeline):
    pipeline.write("shop.uml", SHOP)
    resource = pipeline.load(calling("shop.uml#buy"), "main.uml")
    assert reliability(resource) == close(SHOP_RELIABILITY)
    assert umlrel.analyze(resource).results[0].scenario == "Main"


@pytest.mark.parametrize("href", ["gone.uml#buy", "http://localhost/shop.uml#buy"])
def test_a_file_that_is_not_at_hand_is_reported_and_never_fetched(pipeline, href, monkeypatch):
    fetched = []
    monkeypatch.setattr(urllib.request, "urlopen", fetched.append)
    analysis = umlrel.analyze(pipeline.load(calling(href)))
    (note,) = (note for note in analysis.diagnostics if note.code == "call-external")
    assert href.partition("#")[0] in note.message
    assert not fetched


def test_the_sidecar_of_the_loaded_file_counts(pipeline):
    (pipeline.folder / "shop.umlrel.yaml").write_text("components: {Gateway: 0.45}")
    assert reliability(pipeline.load()) == close(SHOP_RELIABILITY / 2)


def test_results_are_comments_of_the_callers_own_class(pipeline):
    resource = pipeline.load()
    for _ in range(2):
        umlrel.annotate(resource, in_place=True)
    again = reloaded(resource, pipeline.folder / "saved.uml", pipeline.packages)
    (comment,) = find(again, "Activity", "Buy").ownedComment
    assert comment.eClass is pipeline.uml.Comment
    assert "\nreliability = 0.81" in comment.body


def test_a_metamodel_without_comments_cannot_be_annotated(tmp_path):
    resource = Pipeline(tmp_path, with_comments=False).load()
    with pytest.raises(umlrel.UmlrelError, match="no ownedComment"):
        umlrel.annotate(resource, in_place=True)


def test_a_message_names_ids_where_there_are_no_lines(pipeline):
    resource = pipeline.load(SHOP.replace('prob="0.25"', 'prob="0.5"'))
    (problem,) = umlrel.analyze(resource).diagnostics
    assert "add up to 1.25" in problem.message
    assert "(id a2)" in str(problem)


def test_a_default_figure_counts_but_not_a_default_of_one(pipeline):
    resource = pipeline.load()
    risky = pipeline.dam.define("Risky", base_NamedElement=pipeline.uml.NamedElement)
    risky.eStructuralFeatures.append(EAttribute("reliability", EDouble, default_value=0.5))
    risky.eStructuralFeatures.append(EAttribute("prob", EDouble, defaultValueLiteral="1.0"))
    resource.append(risky(base_NamedElement=resource.resolve("pay")))
    assert reliability(resource) == close(0.5 * (0.25 * 0.6 + 0.75))
    assert "prob" not in str(umlrel.analyze(resource).diagnostics).replace("probability", "")


def test_stereotypes_may_stand_on_either_side_of_their_model(pipeline):
    resource = pipeline.load()
    pay = resource.resolve("pay")
    own = pipeline.dam.GaStep(base_NamedElement=pay, reliability=0.5)
    generic = apply(pay, "GaStep", reliability="0.5")
    for models in ([own, resource], [generic, resource], [resource, generic]):
        assert reliability(models) == close(0.5 * (0.25 * 0.6 + 0.75))


def test_a_feature_that_is_named_as_a_tag_gives_its_element_that_value(pipeline):
    pipeline.uml.add(pipeline.uml.CriticalStep, "reliability", EDouble)
    pipeline.uml.add(pipeline.uml.CriticalStep, "rep", EInt)
    resource = pipeline.load()
    assert reliability(resource) == close(SHOP_RELIABILITY)
    pay = resource.resolve("pay")
    pay.reliability, pay.rep = 0.5, 2
    assert reliability(resource) == close(0.5**2 * (0.25 * 0.6 + 0.75))
