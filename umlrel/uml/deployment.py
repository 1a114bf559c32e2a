"""Which nodes each component runs on."""

from __future__ import annotations

from collections import defaultdict

from umlrel.ecore.metamodel import EObject
from umlrel.model.design import Placement
from umlrel.model.diagnostics import Log, listing
from umlrel.model.elements import Element
from umlrel.model.values.quantities import LIFETIME, REDUNDANCY
from umlrel.uml.reader import UML
from umlrel.uml.registry import RELIABILITY, ElementRegistry


def read_deployment(registry: ElementRegistry, log: Log) -> dict[Element, tuple[Placement, ...]]:
    """To be called once every component is known."""
    return _Deployment(registry, log).placements()


class _Deployment:
    def __init__(self, registry: ElementRegistry, log: Log) -> None:
        self._registry = registry
        self._reader = registry.reader
        self._log = log
        self._nodes = self._reader.all("Node", "Device", "ExecutionEnvironment")
        #: What carries each element: the nodes that it is deployed on, or the artifacts that manifest it.
        self._carriers: dict[EObject, list[EObject]] = defaultdict(list)
        # Even with no node at hand, for they may all be in a missing file.
        for relation in self._reader.all("Deployment"):
            self._report_lost_ends(relation, ("location", "client", "deployedArtifact", "supplier"))
        for relation in self._reader.all("Deployment", "Manifestation") if self._nodes else ():
            self._note(relation)

    def _report_lost_ends(self, relation: EObject, features: tuple[str, ...]) -> None:
        """What is in a file that is not at hand may be a host that fails, or lead to one."""
        ends = [next(self._reader.owners(relation), None)]
        for feature in features:
            found = self._reader.optional(relation, feature, self._log)
            ends += [found] if isinstance(found, UML.Element) else found or ()
        for end in ends:
            if isinstance(end, UML.InstanceSpecification):
                self._reader.optional(end, "classifier", self._log)

    def _note(self, relation: EObject) -> None:
        if isinstance(relation, UML.Deployment):
            carried, carriers = (
                [*relation.deployedArtifact, *relation.supplier],
                [relation.location],
            )
        else:
            self._report_lost_ends(relation, ("utilizedElement", "supplier", "client"))
            carried, carriers = [relation.utilizedElement, *relation.supplier], []
        carrier = next(
            filter(None, [*carriers, *relation.client, *self._reader.owners(relation)]), None
        )
        for element in dict.fromkeys(filter(None, carried)):
            for thing in [element, *getattr(element, "classifier", ())]:
                self._carriers[thing].append(carrier)
        if not any(carried):
            message = f"this {relation.eClass.name.lower()} leads to nothing that can be found, so it is not used"
            self._log.warn(
                "deployment-dangling", message, self._reader.location(relation), "draw it again"
            )

    def placements(self) -> dict[Element, tuple[Placement, ...]]:
        found: dict[Element, tuple[Placement, ...]] = {
            self._host(n): (self._around(n),) for n in self._nodes
        }
        for (kind, source), element in list(self._registry.elements.items()):
            if kind not in ("component", "role", "step") or isinstance(source, str):
                continue
            if named := self._named_hosts(element, source):
                found[element] = tuple(self._around(node) for node in named)
            elif kind == "component" and isinstance(source, UML.Node):
                found[element] = ((*self._around(source), *self._inside(source)),)
            elif (
                kind != "step"
                and self._nodes
                and (nodes := self._runs_on(source, kind == "component"))
            ):
                found[element] = tuple(self._around(node) for node in nodes)
        return found

    def _named_hosts(self, element: Element, source: EObject) -> list[EObject]:
        """The nodes in the `host` tags of an element, or of the execution bar that goes with a message."""
        tags = self._registry.tags
        for carrier in [source, *self._registry.carriers.get(element, ())]:
            named = [
                tag
                for tag in tags.references(carrier, "host")
                if tag.referent and _is_host(tag.referent)
            ]
            if named:
                return [tag.referent for tag in tags.take(named)]
        return []

    def _runs_on(self, element: EObject, with_owners: bool) -> list[EObject]:
        """The nodes that an element, or else the nearest thing around it, is deployed on or drawn in."""
        nodes: list[EObject] = []
        reached = [element]
        for thing in reached:
            if _is_host(thing) and thing is not element:
                nodes.append(thing)
                continue
            typed = [thing.type] if with_owners and isinstance(thing, UML.TypedElement) else None
            onward = (
                self._carriers.get(thing)
                or typed
                or [next(self._reader.owners(thing), None)] * (with_owners or thing is not element)
            )
            reached += [
                carrier for carrier in onward if carrier is not None and carrier not in reached
            ]
        return nodes

    def _around(self, node: EObject) -> Placement:
        chain = [node]
        while outer := [above for above in self._runs_on(chain[-1], True) if above not in chain]:
            if len(outer) > 1:
                message = f"'{self._reader.name(chain[-1])}' is on several nodes; it is taken to need the first alone"
                self._log.assume(
                    "host-nested",
                    message,
                    self._reader.location(chain[-1]),
                    "model one for each node",
                )
            chain.append(outer[0])
        return tuple(map(self._host, chain))

    def _inside(self, node: EObject) -> list[Element]:
        """A step that runs on a node as a whole needs the nodes nested in it."""
        inner = [
            other
            for other in self._nodes
            if node in self._reader.owners(other) and self._registry.has(other, LIFETIME)
        ]
        if inner:
            name = self._reader.name(node)
            message = f"steps on '{name}' are taken to need {listing(map(self._reader.name, inner))} inside it"
            self._log.assume(
                "host-nested",
                message,
                self._reader.location(node),
                "let partitions represent the inner nodes",
            )
        return [self._host(other) for other in inner]

    def _host(self, node: EObject) -> Element:
        known = ("host", node) in self._registry.elements
        host = self._registry.element("host", node)
        if not known:
            # On a node that also executes steps, a reliability is that of one execution.
            own = () if ("component", node) in self._registry.elements else RELIABILITY
            for source in [*getattr(node, "classifier", ()), node]:
                self._registry.read(
                    host, [source], [*LIFETIME, *REDUNDANCY, "cost", "weight", *own]
                )
        return host


def _is_host(element: EObject) -> bool:
    return any(
        isinstance(thing, UML.Node) for thing in (element, *getattr(element, "classifier", ()))
    )
