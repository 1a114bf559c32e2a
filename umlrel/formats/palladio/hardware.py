"""Where components run: containers, their resources, and the links between them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from umlrel.ecore.metamodel import EObject
from umlrel.formats.palladio.library import LAN
from umlrel.formats.palladio.reader import PCM
from umlrel.formats.palladio.registry import ElementRegistry
from umlrel.model.behaviours import SKIP, Behaviour, Cause, PointOfFailure
from umlrel.model.diagnostics import error, listing
from umlrel.model.drawn import HostsNeeded, LinkUse
from umlrel.model.elements import Element
from umlrel.model.values.units import MODEL_TIME

_RESOURCE_TYPE = "activeResourceType_ActiveResourceSpecification"
_LINK_TYPE = "communicationLinkResourceType_CommunicationLinkResourceSpecification"


def _with_outer(container: EObject) -> list[EObject]:
    found = [container]
    while isinstance(outer := found[-1].eContainer(), PCM.ResourceContainer):
        found.append(outer)
    return found


class Hardware:
    def __init__(self, allocation: EObject, registry: ElementRegistry) -> None:
        self._registry = registry
        self._reader = reader = registry.reader
        self._allocation = allocation
        self._allocated: dict[EObject, list[EObject]] = {}
        for context in allocation.allocationContexts_Allocation:
            part = (
                context.assemblyContext_AllocationContext or context.eventChannel__AllocationContext
            )
            self._allocated.setdefault(part, []).append(context)
        self._links: dict[EObject, list[EObject]] = {}
        for link in reader.need(
            allocation, "targetResourceEnvironment_Allocation"
        ).linkingResources__ResourceEnvironment:
            for container in link.connectedResourceContainers_LinkingResource or [None]:
                self._links.setdefault(container, []).append(link)

    def is_allocated(self, part: EObject) -> bool:
        return part in self._allocated

    def container(self, stack: tuple[EObject, ...]) -> EObject:
        """That of the outermost context, or event channel, that is allocated."""
        reader = self._reader
        part = next(filter(self.is_allocated, stack), None)
        if part is None:
            for context in self._allocated.get(None, ()):  # a lost reference is the likelier cause
                reader.follow(context, "assemblyContext_AllocationContext")
            message = f"'{reader.name(stack[0])}' is not allocated to a resource container"
            hint = f"add an allocation context for it to {reader.location(self._allocation).file}"
            raise error("not-allocated", message, reader.location(stack[0]), hint)
        first, *others = (
            reader.need(c, "resourceContainer_AllocationContext") for c in self._allocated[part]
        )
        if others := [other for other in others if other is not first]:
            self._registry.log.warn(
                "allocation-several",
                f"'{reader.name(part)}' is also allocated to {listing(map(reader.name, others))}; "
                f"as in Palladio only '{reader.name(first)}' counts",
                reader.location(self._allocated[part][1]),
                "model a replica as an assembly of its own, with a recovery action that turns to it",
            )
        if len(_with_outer(first)) > 1:
            message = f"the nested container '{reader.name(first)}' and those around it count; Palladio leaves them out"
            self._registry.log.warn("palladio-differs", message, reader.location(first))
        return first

    def entry(self, container: EObject) -> Behaviour:
        """What every service in a container needs."""
        resources = (
            r
            for c in _with_outer(container)
            for r in c.activeResourceSpecifications_ResourceContainer
        )
        return self._demand(r for r in resources if self._registry.flag(r, "requiredByContainer"))

    def demand(self, action: EObject, container: EObject) -> Behaviour:
        reader, found = self._reader, []
        own = [
            r
            for c in _with_outer(container)
            for r in c.activeResourceSpecifications_ResourceContainer
        ]
        for demand in action.resourceDemand_Action:
            kind = reader.need(demand, "requiredResource_ParametricResourceDemand")
            key = self._registry.key(kind)
            matches = [r for r in own if self._registry.key(reader.need(r, _RESOURCE_TYPE)) == key]
            if not matches:
                message = f"'{reader.name(container)}' has no {reader.name(kind)}, so demands for one never fail"
                self._registry.log.warn(
                    "resource-absent", message, reader.location(container), "add the resource to it"
                )
            elif matches[1:] and matches[1].eContainer() is matches[0].eContainer():
                message = f"'{reader.name(container)}' has several {reader.name(kind)}s; demands go to the first"
                self._registry.log.warn("resource-several", message, reader.location(matches[1]))
            found += matches[:1]
        return self._demand(found)

    def could_stop(self, stack: tuple[EObject, ...], kind: EObject | None) -> bool:
        """Whether a running service could find a resource down: one of this type, or with None any."""
        registry = self._registry
        for container in _with_outer(self.container(stack)):
            for resource in container.activeResourceSpecifications_ResourceContainer:
                if registry.flag(resource, "requiredByContainer") or not registry.number(
                    resource, "MTTF"
                ):
                    continue
                own_kind = getattr(resource, _RESOURCE_TYPE)
                if kind is None or own_kind is None or registry.key(own_kind) == registry.key(kind):
                    return True
        return False

    def _demand(self, resources: Iterable[EObject]) -> Behaviour:
        hosts = tuple(map(self._host, dict.fromkeys(resources)))
        return HostsNeeded(hosts) if hosts else SKIP

    def _host(self, resource: EObject) -> tuple[Element, Cause]:
        reader, registry = self._reader, self._registry
        container, kind = resource.eContainer(), reader.need(resource, _RESOURCE_TYPE)
        key, place = f"{registry.key(container)}/{registry.key(kind)}", reader.location(resource)
        name = f"{reader.name(container)}/{reader.name(kind)}"
        host = registry.element(
            "host", resource, name, (reader.name(container),), ids=(key, registry.key(container))
        )
        mttf, mttr = registry.number(resource, "MTTF"), registry.number(resource, "MTTR")
        if mttf > 0 and mttr >= 0:
            registry.put(host, "mttf", mttf, resource, MODEL_TIME)
            registry.put(host, "mttr", mttr, resource, MODEL_TIME)
        if (mttf or mttr) and min(mttf, mttr) <= 0:
            message = f"'{name}' has an MTTF of {mttf} and an MTTR of {mttr}; as in Palladio it is then always up"
            self._registry.log.warn(
                "resource-always-up", message, place, "give both a value above 0"
            )
        elif mttf and (resource.numberOfReplicas or "1").strip() not in ("0", "1"):
            message = f"'{name}' has a numberOfReplicas of {resource.numberOfReplicas}; as in Palladio they fail as one"
            self._registry.log.warn(
                "replicas-ignored",
                message,
                place,
                "for spares, give the host 'replicas' in a parameter file",
            )
        title = reader.name(container) + registry.among_namesakes(container)
        point = PointOfFailure(key, title, "hardware", registry.key(kind), reader.name(kind))
        return host, Cause("host", name, point)

    def crossing(
        self, here: EObject, there: EObject, components: tuple[Element, Element] | None
    ) -> Behaviour:
        """One message from one container to another."""
        reader, registry = self._reader, self._registry
        pair: tuple[tuple[Element, Element], ...] = (components,) if components else ()
        name = " -> ".join(part.name for part in components or ())
        if _with_outer(here)[-1] is _with_outer(there)[-1]:
            return LinkUse(None, Cause("connector", name), pair) if pair else SKIP
        far = {link for container in _with_outer(there) for link in self._links.get(container, ())}
        links = [
            link
            for container in _with_outer(here)
            for link in self._links.get(container, ())
            if link in far
        ]
        between = " and ".join(sorted(f"'{reader.name(container)}'" for container in (here, there)))
        for link in (
            *self._links.get(here, ()),
            *self._links.get(there, ()),
            *self._links.get(None, ()),
        ):
            if (
                link not in links
            ):  # it may have lost just the container that would make it the one to use
                reader.follow(link, "connectedResourceContainers_LinkingResource")
        ends = (*pair, *product(self._known_hosts(here), self._known_hosts(there)))
        if not links:
            message = (
                f"no link joins {between}; as in Palladio calls between them never fail on the way"
            )
            place = min(map(reader.location, (here, there)), key=str)
            self._registry.log.warn(
                "link-missing", message, place, "connect both to one linking resource"
            )
            return LinkUse(
                None,
                Cause("connector", name, PointOfFailure(name, name, "network", LAN, "LAN")),
                ends,
            )
        if links[1:]:
            message = f"several links join {between}; as in Palladio only the first, '{reader.name(links[0])}', is used"
            self._registry.log.warn("link-several", message, reader.location(links[1]))
        link, type_id, type_name = self._link(links[0]), LAN, "LAN"
        if (
            specification := links[0].communicationLinkResourceSpecifications_LinkingResource
        ) is not None:
            failure = registry.number(specification, "failureProbability")
            if specification.failureProbability:
                registry.put(link, "failure_probability", failure, specification)
            if (kind := reader.follow(specification, _LINK_TYPE)) is not None:
                type_id, type_name = registry.key(kind), reader.name(kind)
            elif failure:
                self._registry.log.assume(
                    "link-type",
                    f"'{link.name}' has no type; it is taken to be a LAN",
                    link.location,
                )
        title = link.name + registry.among_namesakes(links[0])
        point = PointOfFailure(
            f"{registry.key(links[0])}/{type_id}", title, "network", type_id, type_name
        )
        return LinkUse(link, Cause("connector", link.name, point), ends)

    def _link(self, link: EObject) -> Element:
        name = self._reader.name(link)
        if name == link.id:  # Palladio's editor does not ask for a link's name
            name = " - ".join(
                map(self._reader.name, link.connectedResourceContainers_LinkingResource[:4])
            )
        return self._registry.element("connector", link, name)

    def _known_hosts(self, container: EObject) -> list[Element]:
        """A parameter file can join two containers by naming a resource of each."""
        resources = container.activeResourceSpecifications_ResourceContainer
        return [
            self._host(resource)[0]
            for resource in resources
            if getattr(resource, _RESOURCE_TYPE) is not None
        ]
