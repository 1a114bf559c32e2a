"""Palladio models as resources."""

import shutil

import pytest
from lxml import etree
from pyecore.ecore import EBoolean, EDouble
from pyecore.resources import URI, ResourceSet

import umlrel
from tests.support import SAMPLES, close
from tests.support.resources import OwnMetamodel, everything, find, new, outcome, parts, reloaded

TICKETING = SAMPLES / "ticketing"
VERSION_5 = "http://palladiosimulator.org/PalladioComponentModel/5.2"


def reliabilities(model, **options):
    analysis = umlrel.analyze(model, **options)
    assert analysis.ok, analysis.diagnostics
    return [result.reliability.lower for result in analysis.results]


def code_of(call, *arguments, **options):
    with pytest.raises(umlrel.UmlrelError) as refusal:
        call(*arguments, **options)
    return refusal.value.diagnostics[0].code


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(TICKETING, tmp_path / "ticketing")


def test_it_is_one_resource_with_a_root_for_each_file(tmp_path):
    resource = umlrel.read(TICKETING)
    classes = [root.eClass.name for root in resource.contents]
    assert classes[:2] == ["UsageModel", "Allocation"]
    assert set(classes[2:]) == {"System", "Repository", "ResourceEnvironment", "ResourceRepository"}
    server = find(resource, "ResourceContainer", "Web server")
    assert server.eContainer().eClass.name == "ResourceEnvironment"
    assert server.eIsSet("entityName") and resource.resolve(server.eURIFragment()) is server
    assert resource.resolve("_Web-server") is server

    expected = outcome(TICKETING)
    again = reloaded(resource, tmp_path / "saved.xmi")
    assert outcome(resource) == outcome(again) == outcome(resource.contents[1]) == expected
    assert outcome(resource.contents) == expected
    assert reliabilities(tmp_path / "saved.xmi") == reliabilities(TICKETING)
    assert reliabilities(umlrel.read(tmp_path / "saved.xmi")) == reliabilities(TICKETING)


def test_an_added_resource_that_every_run_needs_costs_its_availability():
    resource = umlrel.read(TICKETING)
    disk = new("pcm", "ProcessingResourceSpecification", MTTF="99", MTTR="1")
    disk.requiredByContainer = "true"
    disk.activeResourceType_ActiveResourceSpecification = find(resource, "ResourceType", "HDD")
    server = find(resource, "ResourceContainer", "Web server")
    server.activeResourceSpecifications_ResourceContainer.append(disk)
    assert reliabilities(resource) == close([0.99 * before for before in reliabilities(TICKETING)])


def test_a_lost_reference_travels_until_it_is_set(folder, tmp_path):
    allocation = folder / "ticketing.allocation"
    allocation.write_text(allocation.read_text().replace("#_Web-server", "#_gone"))
    expected = outcome(folder)
    assert "dangling-reference" in str(expected)
    resource = reloaded(umlrel.read(folder), tmp_path / "saved.xmi")
    assert outcome(resource) == expected

    context = resource.resolve("_at_Box-office")
    context.resourceContainer_AllocationContext = resource.resolve("_Web-server")
    assert reliabilities(resource) == reliabilities(TICKETING)


def test_an_object_that_is_taken_out_is_lost_to_those_that_refer_to_it():
    resource = umlrel.read(TICKETING)
    server = resource.resolve("_Web-server")
    server.eContainer().resourceContainer_ResourceEnvironment.remove(server)
    analysis = umlrel.analyze(resource)
    assert not analysis.results
    assert {note.code for note in analysis.diagnostics} == {"dangling-reference"}


def test_the_folders_sidecar_travels(folder, tmp_path):
    name = umlrel.analyze(folder).results[0].scenario
    sidecar = tmp_path / "ticketing.umlrel.yaml"
    sidecar.write_text(f"scenarios:\n  {name}: {{min_reliability: 0.9999999}}\n")
    resource = reloaded(umlrel.read(folder), tmp_path / "saved.xmi")
    sidecar.unlink()
    assert umlrel.check(resource).cases[0].status == "failed"


def test_annotating_points_to_the_results_resource():
    with pytest.raises(umlrel.UmlrelError, match="results_resource"):
        umlrel.annotate(umlrel.read(TICKETING), in_place=True)


def own_palladio(namespace):
    """As much of Palladio as one service needs, with its numbers typed as Palladio has them."""
    own = OwnMetamodel(namespace)
    entity = own.define("Entity", abstract=True, id=None, entityName=None)
    role = own.define("OperationProvidedRole", entity)
    signature = own.define("OperationSignature", entity)
    own.define("OperationInterface", entity, signatures__OperationInterface=[parts(signature)])
    failure = own.define(
        "InternalFailureOccurrenceDescription",
        failureProbability=EDouble,
        softwareInducedFailureType__InternalFailureOccurrenceDescription=own.define(
            "SoftwareInducedFailureType", entity
        ),
    )
    action = own.define("AbstractAction", entity, abstract=True)
    own.add(action, "successor_AbstractAction", action)
    own.define("StartAction", action)
    own.define("StopAction", action)
    own.define(
        "InternalAction",
        action,
        internalFailureOccurrenceDescriptions__InternalAction=[parts(failure)],
    )
    service = own.define(
        "ResourceDemandingSEFF",
        entity,
        describedService__SEFF=signature,
        steps_Behaviour=[parts(action)],
    )
    component = own.define(
        "BasicComponent",
        entity,
        providedRoles_InterfaceProvidingEntity=[parts(role)],
        serviceEffectSpecifications__BasicComponent=[parts(service)],
    )
    own.define(
        "Repository",
        entity,
        components__Repository=[parts(component)],
        interfaces__Repository=[parts(own.OperationInterface)],
        failureTypes__Repository=[parts(own.SoftwareInducedFailureType)],
    )
    context = own.define(
        "AssemblyContext", entity, encapsulatedComponent__AssemblyContext=component
    )
    connector = own.define(
        "ProvidedDelegationConnector",
        entity,
        outerProvidedRole_ProvidedDelegationConnector=role,
        innerProvidedRole_ProvidedDelegationConnector=role,
        assemblyContext_ProvidedDelegationConnector=context,
    )
    system = own.define(
        "System",
        entity,
        assemblyContexts__ComposedStructure=[parts(context)],
        connectors__ComposedStructure=[parts(connector)],
        providedRoles_InterfaceProvidingEntity=[parts(role)],
    )
    processor = own.define(
        "ProcessingResourceSpecification",
        entity,
        MTTF=EDouble,
        MTTR=EDouble,
        requiredByContainer=EBoolean,
        activeResourceType_ActiveResourceSpecification=own.define("ProcessingResourceType", entity),
    )
    container = own.define(
        "ResourceContainer",
        entity,
        activeResourceSpecifications_ResourceContainer=[parts(processor)],
    )
    environment = own.define(
        "ResourceEnvironment", entity, resourceContainer_ResourceEnvironment=[parts(container)]
    )
    allocated = own.define(
        "AllocationContext",
        entity,
        assemblyContext_AllocationContext=context,
        resourceContainer_AllocationContext=container,
    )
    own.define(
        "Allocation",
        entity,
        system_Allocation=system,
        targetResourceEnvironment_Allocation=environment,
        allocationContexts_Allocation=[parts(allocated)],
    )
    user_action = own.define("AbstractUserAction", entity, abstract=True)
    own.add(user_action, "successor", user_action)
    own.define("Start", user_action)
    own.define("Stop", user_action)
    own.define(
        "EntryLevelSystemCall",
        user_action,
        providedRole_EntryLevelSystemCall=role,
        operationSignature__EntryLevelSystemCall=signature,
    )
    body = own.define("ScenarioBehaviour", entity, actions_ScenarioBehaviour=[parts(user_action)])
    scenario = own.define("UsageScenario", entity, scenarioBehaviour_UsageScenario=parts(body))
    own.define("UsageModel", usageScenario_UsageModel=[parts(scenario)])
    return own


#: One action that fails with 0.01, on a processor that is up for 0.95 of the time.
KIOSK = {
    "repository": """<own:Repository>
      <components__Repository entityName="Till">
        <providedRoles_InterfaceProvidingEntity entityName="Sales"/>
        <serviceEffectSpecifications__BasicComponent describedService__SEFF="{operation}">
          <steps_Behaviour xsi:type="own:StartAction" successor_AbstractAction="{step}.1"/>
          <steps_Behaviour xsi:type="own:InternalAction" entityName="ring up"
              successor_AbstractAction="{step}.2">
            <internalFailureOccurrenceDescriptions__InternalAction failureProbability="1.0E-2"
                softwareInducedFailureType__InternalFailureOccurrenceDescription=
                  "//@failureTypes__Repository.0"/>
          </steps_Behaviour>
          <steps_Behaviour xsi:type="own:StopAction"/>
        </serviceEffectSpecifications__BasicComponent>
      </components__Repository>
      <interfaces__Repository><signatures__OperationInterface entityName="sell"/>
      </interfaces__Repository>
      <failureTypes__Repository entityName="Bug"/>
    </own:Repository>""",
    "system": """<own:System>
      <assemblyContexts__ComposedStructure entityName="the till">
        <encapsulatedComponent__AssemblyContext href="kiosk.repository#{component}"/>
      </assemblyContexts__ComposedStructure>
      <connectors__ComposedStructure outerProvidedRole_ProvidedDelegationConnector="/{role}"
          assemblyContext_ProvidedDelegationConnector="{context}">
        <innerProvidedRole_ProvidedDelegationConnector href="kiosk.repository#{component}{role}"/>
      </connectors__ComposedStructure>
      <providedRoles_InterfaceProvidingEntity entityName="Counter"/>
    </own:System>""",
    "resourceenvironment": """<own:ResourceEnvironment>
      <resourceContainer_ResourceEnvironment entityName="Terminal">
        <activeResourceSpecifications_ResourceContainer MTTF="95" MTTR="5"
            requiredByContainer="true">
          <activeResourceType_ActiveResourceSpecification
              href="pathmap://PCM_MODELS/Palladio.resourcetype#_oro4gG3fEdy4YaaT-RYrLQ"/>
        </activeResourceSpecifications_ResourceContainer>
      </resourceContainer_ResourceEnvironment>
    </own:ResourceEnvironment>""",
    "allocation": """<own:Allocation>
      <system_Allocation href="kiosk.system#/"/>
      <targetResourceEnvironment_Allocation href="kiosk.resourceenvironment#/"/>
      <allocationContexts_Allocation>
        <assemblyContext_AllocationContext href="kiosk.system#{context}"/>
        <resourceContainer_AllocationContext
            href="kiosk.resourceenvironment#//@resourceContainer_ResourceEnvironment.0"/>
      </allocationContexts_Allocation>
    </own:Allocation>""",
    "usagemodel": """<own:UsageModel><usageScenario_UsageModel entityName="Buy">
      <scenarioBehaviour_UsageScenario>
        <actions_ScenarioBehaviour xsi:type="own:Start" successor="{action}.1"/>
        <actions_ScenarioBehaviour xsi:type="own:EntryLevelSystemCall" successor="{action}.2">
          <providedRole_EntryLevelSystemCall href="kiosk.system#/{role}"/>
          <operationSignature__EntryLevelSystemCall href="kiosk.repository#{operation}"/>
        </actions_ScenarioBehaviour>
        <actions_ScenarioBehaviour xsi:type="own:Stop"/>
      </scenarioBehaviour_UsageScenario>
    </usageScenario_UsageModel></own:UsageModel>""",
}
PATHS = {
    "component": "//@components__Repository.0",
    "step": "//@components__Repository.0/@serviceEffectSpecifications__BasicComponent.0"
    "/@steps_Behaviour",
    "operation": "//@interfaces__Repository.0/@signatures__OperationInterface.0",
    "role": "/@providedRoles_InterfaceProvidingEntity.0",
    "context": "//@assemblyContexts__ComposedStructure.0",
    "action": "//@usageScenario_UsageModel.0/@scenarioBehaviour_UsageScenario"
    "/@actions_ScenarioBehaviour",
}


def kiosk(folder, namespace=VERSION_5):
    """Saves the model, and gives a function that loads one file with the caller's metamodel."""
    spaces = f' xmlns:own="{namespace}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">'
    for suffix, text in KIOSK.items():
        root = etree.fromstring(text.format(**PATHS).replace(">", spaces, 1))
        etree.ElementTree(root).write(folder / f"kiosk.{suffix}")
    resources = ResourceSet()
    resources.metamodel_registry[namespace] = own_palladio(namespace).package
    return lambda suffix: resources.get_resource(URI(str(folder / f"kiosk.{suffix}")))


@pytest.mark.parametrize("namespace", [VERSION_5, "urn:example:our-pcm"])
def test_a_callers_own_metamodel_works_by_name(tmp_path, namespace):
    load = kiosk(tmp_path, namespace)
    usage = load("usagemodel")
    assert code_of(umlrel.analyze, usage) == "palladio-incomplete"

    allocation = load("allocation")
    for model in (usage, allocation, [usage, allocation], [allocation.contents[0], usage]):
        assert reliabilities(model) == close([0.99 * 0.95])

    *_, processor = everything(load("resourceenvironment"))
    processor.MTTR = 95.0
    assert reliabilities(usage) == close([0.99 * 0.5])


def test_of_several_allocations_one_must_be_given(tmp_path):
    load = kiosk(tmp_path)
    shutil.copy(tmp_path / "kiosk.allocation", tmp_path / "kiosk.other")
    usage, _, other = map(load, ("usagemodel", "allocation", "other"))
    assert code_of(umlrel.analyze, usage) == "palladio-ambiguous"
    assert reliabilities([usage, other]) == close([0.99 * 0.95])


def test_an_old_version_is_refused_as_its_file_is(tmp_path):
    load = kiosk(tmp_path, "http://sdq.ipd.uka.de/PalladioComponentModel/4.0")
    given = [load("usagemodel"), load("allocation")]
    assert code_of(umlrel.analyze, given) == code_of(umlrel.analyze, tmp_path) == "palladio-version"
