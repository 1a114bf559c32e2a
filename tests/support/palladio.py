"""Builds Palladio models as Palladio saves them.

An action is a tuple, made by the functions below. A service is named `Component.operation`.
"""

import itertools
import re

from lxml import etree

import umlrel

XSI = "http://www.w3.org/2001/XMLSchema-instance"
PACKAGES = {
    "repository": "Repository",
    "seff": "SEFF",
    "seff_reliability": "SEFF/SEFF_Reliability",
    "reliability": "Reliability",
    "system": "System",
    "composition": "Core/Composition",
    "allocation": "Allocation",
    "usagemodel": "UsageModel",
    "resourceenvironment": "ResourceEnvironment",
}
SPACES = {
    prefix: f"http://palladiosimulator.org/PalladioComponentModel/{p}/5.2"
    for prefix, p in PACKAGES.items()
}
SPACES |= {
    "xsi": XSI,
    "xmi": "http://www.omg.org/XMI",
    "stoex": "http://sdq.ipd.uka.de/StochasticExpressions/2.2",
}
RESOURCES = {
    "CPU": "_oro4gG3fEdy4YaaT-RYrLQ",
    "HDD": "_BIjHoQ3KEdyouMqirZIhzQ",
    "LAN": "_o3sScH2AEdyH8uerKnHYug",
}
BUILT_IN = {
    "CPU": "_HlRi4UNsEd-z_dlODpG6uw",
    "HDD": "_L-N5F0NsEd-z_dlODpG6uw",
    "LAN": "_P0TZ10NsEd-z_dlODpG6uw",
}


def work(name, *resources, **failures):
    return "work", name, resources, failures


def call(service, retries=0, on=(), returns=None, **inputs):
    return "call", service, retries, on, inputs, returns or {}


def branch(*arms, name="choice"):
    """Each arm is (probability or guard, actions), and may end with its name."""
    return "branch", name, arms


def loop(count, *body, name="repeat"):
    return "loop", name, count, body


def recover(body, *alternatives, name="recover"):
    """Each alternative is (failure types, actions, *its own alternatives)."""
    return "recover", name, ((), body, *alternatives)


def emit(*handlers, channel=None, when=None, **inputs):
    return "emit", handlers, channel, when, inputs


def infrastructure(service, count):
    return "infrastructure", service, count


def key(*parts):
    return "_" + "_".join(re.sub(r"\W+", "-", part) for part in parts)


def add(parent, tag, kind=None, **attributes):
    typed = {f"{{{XSI}}}type": kind} if kind else {}
    return etree.SubElement(
        parent, tag, typed | {name: str(v) for name, v in attributes.items() if v is not None}
    )


class Palladio:
    """`servers` maps a name to {resource: (MTTF, MTTR, required)}; `links` are (failure
    probability, *servers).
    """

    def __init__(self, services, scenarios, servers=None, placed=None, links=(), name="m"):
        self.name, self._serial, self._types, self._wired = name, itertools.count(), set(), set()
        kinds = ("Repository", "System", "Allocation", "UsageModel", "ResourceEnvironment")
        self.roots = {
            kind.lower(): etree.Element(
                f"{{{SPACES[kind.lower()]}}}{kind}",
                {f"{{{SPACES['xmi']}}}version": "2.0"},
                nsmap=SPACES,
            )
            for kind in kinds
        }
        self.repository, self.system, self.allocation, usage, _ = self.roots.values()
        servers = servers or {"Server": {}}
        self._place = lambda part: (placed or {}).get(part, next(iter(servers)))
        self._link(
            self.allocation, "targetResourceEnvironment_Allocation", "resourceenvironment", "/"
        )
        self._link(self.allocation, "system_Allocation", "system", "/")
        self._environment(servers, links)
        self.components = {}
        for service in services:
            self._declare(*service.split("."))
        for service, actions in services.items():
            owner = service.split(".")[0]
            seff = add(
                self.components[owner][0],
                "serviceEffectSpecifications__BasicComponent",
                "seff:ResourceDemandingSEFF",
            )
            seff.set("describedService__SEFF", key("op", service))
            self._steps(seff, actions, owner)
        for title, actions in scenarios.items():
            scenario = add(usage, "usageScenario_UsageModel", id=key(title), entityName=title)
            self._steps(add(scenario, "scenarioBehaviour_UsageScenario"), actions, None)

    def _link(self, parent, tag, file, target):
        add(parent, tag, href=f"{self.name}.{file}#{target}")

    def _resource(self, parent, tag, kind):
        add(parent, tag, href=f"pathmap://PCM_MODELS/Palladio.resourcetype#{RESOURCES[kind]}")

    def _environment(self, servers, links):
        root = self.roots["resourceenvironment"]
        for number, (failure, *ends) in enumerate(links, 1):
            link = add(
                root,
                "linkingResources__ResourceEnvironment",
                id=f"_link{number}",
                entityName=f"Network {number}",
            )
            link.set("connectedResourceContainers_LinkingResource", " ".join(map(key, ends)))
            figures = add(
                link,
                "communicationLinkResourceSpecifications_LinkingResource",
                failureProbability=failure,
            )
            self._resource(
                figures,
                "communicationLinkResourceType_CommunicationLinkResourceSpecification",
                "LAN",
            )
        for name, resources in servers.items():
            server = add(
                root, "resourceContainer_ResourceEnvironment", id=key(name), entityName=name
            )
            for kind, (mttf, mttr, required) in resources.items():
                figures = {
                    "MTTF": mttf,
                    "MTTR": mttr,
                    "requiredByContainer": "true" if required else None,
                }
                resource = add(
                    server,
                    "activeResourceSpecifications_ResourceContainer",
                    id=key(name, kind),
                    **figures,
                )
                self._resource(resource, "activeResourceType_ActiveResourceSpecification", kind)

    def _allocate(self, feature, part, target):
        context = add(self.allocation, "allocationContexts_Allocation", id=key("at", part))
        self._link(
            context,
            "resourceContainer_AllocationContext",
            "resourceenvironment",
            key(self._place(part)),
        )
        self._link(context, feature, "system", target)

    def _declare(self, name, operation):
        if name not in self.components:
            root = self.repository
            component = add(
                root,
                "components__Repository",
                "repository:BasicComponent",
                id=key(name),
                entityName=name,
            )
            interface = add(
                root, "interfaces__Repository", "repository:OperationInterface", id=key("I", name)
            )
            interface.set("entityName", f"I{name}")
            role = add(
                component,
                "providedRoles_InterfaceProvidingEntity",
                "repository:OperationProvidedRole",
            )
            role.attrib.update(
                {
                    "id": key("serves", name),
                    "providedInterface__OperationProvidedRole": key("I", name),
                }
            )
            self.components[name] = component, interface
            context = add(
                self.system,
                "assemblyContexts__ComposedStructure",
                id=key("the", name),
                entityName=name,
            )
            self._link(context, "encapsulatedComponent__AssemblyContext", "repository", key(name))
            self._allocate("assemblyContext_AllocationContext", name, key("the", name))
        add(
            self.components[name][1],
            "signatures__OperationInterface",
            id=key("op", f"{name}.{operation}"),
            entityName=operation,
        )

    def _connector(self, kind, local, remote):
        connector = add(
            self.system,
            "connectors__ComposedStructure",
            f"composition:{kind}",
            id=self._id(),
            **local,
        )
        for feature, target in remote.items():
            self._link(connector, feature, "repository", target)
        return connector

    def _id(self):
        return f"_e{next(self._serial)}"

    def _role(self, owner, target, kind="AssemblyConnector", gap="_"):
        role = key(owner, "needs", target, kind[8:-9])
        if role not in self._wired:
            self._wired.add(role)
            made = add(
                self.components[owner][0],
                "requiredRoles_InterfaceRequiringEntity",
                "repository:OperationRequiredRole",
            )
            made.attrib.update(
                {
                    "id": role,
                    "entityName": target,
                    "requiredInterface__OperationRequiredRole": key("I", target),
                }
            )
            contexts = {
                "requiringAssemblyContext": key("the", owner),
                "providingAssemblyContext": key("the", target),
            }
            roles = {"requiredRole": role, "providedRole": key("serves", target)}
            self._connector(
                kind,
                *({f"{f}{gap}{kind}": v for f, v in part.items()} for part in (contexts, roles)),
            )
        return role

    def _failure_types(self, node, feature, names):
        for name in names:
            if name not in BUILT_IN and name not in self._types:
                self._types.add(name)
                kind = "reliability:SoftwareInducedFailureType"
                add(
                    self.repository, "failureTypes__Repository", kind, id=key(name), entityName=name
                )
            if name in BUILT_IN:
                add(
                    node,
                    feature,
                    href=f"pathmap://PCM_MODELS/FailureTypes.repository#{BUILT_IN[name]}",
                )
            else:
                add(node, feature, href=f"#{key(name)}")

    def variables(self, node, feature, values):
        for name, text in values.items():
            usage = add(node, feature)
            given = add(usage, "variableCharacterisation_VariableUsage", type="VALUE")
            add(given, "specification_VariableCharacterisation", specification=text)
            add(
                usage,
                "namedReference__VariableUsage",
                "stoex:VariableReference",
                referenceName=name,
            )

    def _steps(self, body, actions, owner):
        tag, kind = (
            ("steps_Behaviour", "seff:{}Action")
            if owner
            else ("actions_ScenarioBehaviour", "usagemodel:{}")
        )
        nodes = [add(body, tag, kind.format("Start"), id=self._id())]
        for what, *details in actions:
            nodes.append(add(body, tag, kind.format(what.title()), id=self._id()))
            getattr(self, f"_{what}")(nodes[-1], owner, *details)
        nodes.append(add(body, tag, kind.format("Stop"), id=self._id()))
        for node, following in itertools.pairwise(nodes):
            node.set("successor_AbstractAction" if owner else "successor", following.get("id"))
            following.set("predecessor_AbstractAction" if owner else "predecessor", node.get("id"))

    def _work(self, node, owner, name, resources, failures):
        node.attrib.update(
            {f"{{{XSI}}}type": "seff:InternalAction", "id": key(name), "entityName": name}
        )
        for kind in resources:
            demand = add(node, "resourceDemand_Action")
            add(demand, "specification_ParametericResourceDemand", specification="1")
            self._resource(demand, "requiredResource_ParametricResourceDemand", kind)
        for kind, chance in failures.items():
            occurrence = add(
                node,
                "internalFailureOccurrenceDescriptions__InternalAction",
                failureProbability=chance,
            )
            self._failure_types(
                occurrence,
                "softwareInducedFailureType__InternalFailureOccurrenceDescription",
                [kind],
            )

    def _call(self, node, owner, service, retries, on, inputs, returns):
        target = service.split(".")[0]
        node.set("entityName", service)
        if owner:
            node.attrib.update(
                {f"{{{XSI}}}type": "seff:ExternalCallAction", "retryCount": str(retries)}
            )
            node.attrib.update({"calledService_ExternalService": key("op", service)})
            node.set("role_ExternalService", self._role(owner, target))
            self._failure_types(node, "failureTypes_FailureHandlingEntity", on)
            self.variables(node, "inputVariableUsages__CallAction", inputs)
            self.variables(node, "returnVariableUsage__CallReturnAction", returns)
            return
        if (role := key("offers", target)) not in self._wired:
            self._wired.add(role)
            add(
                self.system,
                "providedRoles_InterfaceProvidingEntity",
                "repository:OperationProvidedRole",
                id=role,
            )
            kind = "ProvidedDelegationConnector"
            ends = {
                f"outerProvidedRole_{kind}": role,
                f"assemblyContext_{kind}": key("the", target),
            }
            self._connector(kind, ends, {f"innerProvidedRole_{kind}": key("serves", target)})
        node.set(f"{{{XSI}}}type", "usagemodel:EntryLevelSystemCall")
        self._link(node, "providedRole_EntryLevelSystemCall", "system", role)
        self._link(
            node, "operationSignature__EntryLevelSystemCall", "repository", key("op", service)
        )
        self.variables(node, "inputParameterUsages_EntryLevelSystemCall", inputs)

    def _branch(self, node, owner, name, arms):
        node.set("entityName", name)
        for weight, actions, *title in arms:
            if not owner:
                arm = add(node, "branchTransitions_Branch", branchProbability=weight)
            elif isinstance(weight, str):
                arm = add(node, "branches_Branch", "seff:GuardedBranchTransition", id=self._id())
                add(arm, "branchCondition_GuardedBranchTransition", specification=weight)
            else:
                arm = add(
                    node,
                    "branches_Branch",
                    "seff:ProbabilisticBranchTransition",
                    branchProbability=weight,
                )
            arm.attrib.update({"entityName": title[0]} if title else {})
            body = (
                "branchBehaviour_BranchTransition"
                if owner
                else "branchedBehaviour_BranchTransition"
            )
            self._steps(add(arm, body), actions, owner)

    def _loop(self, node, owner, name, count, body):
        node.set("entityName", name)
        self._steps(add(node, "bodyBehaviour_Loop"), body, owner)
        add(
            node,
            "iterationCount_LoopAction" if owner else "loopIteration_Loop",
            specification=count,
        )

    def _recover(self, node, owner, name, primary):
        def attempt(types, actions, *alternatives):
            body = add(node, "recoveryActionBehaviours__RecoveryAction", id=self._id())
            self._failure_types(body, "failureTypes_FailureHandlingEntity", types)
            self._steps(body, actions, owner)
            if others := " ".join(attempt(*alternative) for alternative in alternatives):
                body.set("failureHandlingAlternatives__RecoveryActionBehaviour", others)
            return body.get("id")

        node.attrib.update(
            {f"{{{XSI}}}type": "seff_reliability:RecoveryAction", "entityName": name}
        )
        node.set("primaryBehaviour__RecoveryAction", attempt(*primary))

    def _infrastructure(self, node, owner, service, count):
        node.set(f"{{{XSI}}}type", "seff:InternalAction")
        role = self._role(owner, service.split(".")[0], "AssemblyInfrastructureConnector", "__")
        ends = {
            "signature__InfrastructureCall": key("op", service),
            "requiredRole__InfrastructureCall": role,
        }
        add(
            add(node, "infrastructureCall__Action", **ends),
            "numberOfCalls__InfrastructureCall",
            specification=count,
        )

    def _emit(self, node, owner, handlers, channel, when, inputs):
        """The handlers' operations share a name, which stands for the event type."""
        role = self._id()
        add(
            self.components[owner][0],
            "requiredRoles_InterfaceRequiringEntity",
            "repository:SourceRole",
            id=role,
        )
        node.attrib.update(
            {f"{{{XSI}}}type": "seff:EmitEventAction", "sourceRole__EmitEventAction": role}
        )
        node.set("eventType__EmitEventAction", key("op", handlers[0]))
        self.variables(node, "inputVariableUsages__CallAction", inputs)
        if channel:
            add(self.system, "eventChannel__ComposedStructure", id=key(channel), entityName=channel)
            self._allocate("eventChannel__AllocationContext", channel, key(channel))
            kind = "EventChannelSourceConnector"
            ends = {
                f"assemblyContext__{kind}": key("the", owner),
                f"eventChannel__{kind}": key(channel),
            }
            self._connector(kind, ends, {"sourceRole__EventChannelSourceRole": role})
        for sink in (handler.split(".")[0] for handler in handlers):
            kind = "EventChannelSinkConnector" if channel else "AssemblyEventConnector"
            ends = (
                {"assemblyContext": key("the", sink), "eventChannel": key(channel)}
                if channel
                else {}
            )
            ends = ends or {
                "sinkAssemblyContext": key("the", sink),
                "sourceAssemblyContext": key("the", owner),
            }
            roles = {"sinkRole": key("serves", sink)} | ({} if channel else {"sourceRole": role})
            made = self._connector(
                kind, *({f"{f}__{kind}": v for f, v in part.items()} for part in (ends, roles))
            )
            if when:
                add(made, f"filterCondition__{kind}", specification=when)

    def files(self):
        options = {"pretty_print": True, "xml_declaration": True, "encoding": "UTF-8"}
        return {
            f"{self.name}.{suffix}": etree.tostring(root, **options)
            for suffix, root in self.roots.items()
        }

    def source(self, *changes):
        """With each (old, new) replaced in the files."""
        files = self.files()
        for old, new in changes:
            assert any(old.encode() in data for data in files.values())
            files = {name: data.replace(old.encode(), new.encode()) for name, data in files.items()}
        return umlrel.Source(".", files)

    def save(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in self.files().items():
            (folder / name).write_bytes(data)
        return folder


def failover_pairs(pairs, calls):
    """A front end that calls each primary, and turns to its twin if the primary's CPU is down."""
    names = [f"{side}{number}" for number in range(pairs) for side in "PB"]
    services = {f"{name}.run": [work(f"serve on {name}", "CPU", F=0.001)] for name in names}
    attempts = [recover([call(f"P{n}.run")], (["CPU"], [call(f"B{n}.run")])) for n in range(pairs)]
    servers = {"Front": {}} | {f"S{name}": {"CPU": (99, 1, True)} for name in names}
    placed = {name: f"S{name}" for name in names}
    return Palladio(
        {"A.run": attempts * calls, **services},
        {"Run": [call("A.run")]},
        servers,
        placed,
        [(0, *servers)],
    )
