"""Which partitions and interruptible regions the nodes of an Enterprise Architect activity are in."""

from __future__ import annotations

from collections import defaultdict

from umlrel.formats.enterprise_architect.xmi2.file import EaFile
from umlrel.formats.uml_xmi.rewriting import add, assume, doubt, references
from umlrel.xmi.parsing import Node

_LISTS = ("node", "containedNode")


class Partitions:
    """To be made before any node has been moved."""

    def __init__(self, export: EaFile) -> None:
        self._export = export
        self._document = export.document
        self._groups = dict.fromkeys(
            export.of_kind(":ActivityPartition", ":InterruptibleActivityRegion")
        )
        self._listed: dict[Node, list[Node]] = defaultdict(list)
        self._homes: dict[Node, Node] = {}
        for group in self._groups:
            keys = [key for feature in _LISTS for key in references(self._document, group, feature)]
            for node in (*(export.nodes[key] for key in keys if key in export.nodes), *group):
                self._listed[node].append(group)
            # Only `inPartition` is left to say who is where, as some of the nodes are replaced.
            group.attrib.pop("node", "")
            for child in [child for child in group.iterchildren("node") if not export.key(child)]:
                group.remove(child)
        for partition in filter(self._is_partition, self._groups):
            if outer := [group for group in self._exported(partition) if self._is_partition(group)]:
                export.put(partition, outer[0], "subpartition")
            entry = export.entry(partition)
            if (
                entry is not None
                and entry.get("classifier")
                and not references(self._document, partition, "represents")
            ):
                partition.set("represents", entry.get("classifier", ""))

    def _is_partition(self, node: Node) -> bool:
        return self._export.kind(node) == "ActivityPartition"

    def _exported(self, node: Node) -> list[Node]:
        export = self._export
        stated = [export.nodes.get(key) for key in references(self._document, node, "inPartition")]
        found = (*self._listed.get(node, ()), *stated, next(export.owners(node), None))
        return list(
            dict.fromkeys(group for group in found if group is not None and group in self._groups)
        )

    def _drawn(self, node: Node) -> list[Node]:
        """The groups that the node's centre lies in, the smallest first."""
        export, found = self._export, {}
        for diagram in export.showing(node):
            box = diagram.shapes.get(export.key(node))
            for group in self._groups if box else ():
                if (
                    box
                    and (lane := diagram.shapes.get(export.key(group)))
                    and lane.holds_centre_of(box)
                ):
                    found[group] = lane.area
        return sorted(found, key=found.__getitem__)

    def _innermost(self, groups: list[Node]) -> list[Node]:
        outer = {above for group in groups for above in group.iterancestors()}
        return [group for group in groups if self._is_partition(group) and group not in outer]

    def assign(self, scenario: Node, steps: dict[Node, Node]) -> None:
        """`steps` gives the activity node for each exported element."""
        export, moved = self._export, []
        regions: dict[Node, None] = {}
        for element, step in steps.items():
            listed, drawn = self._exported(element), self._drawn(element)
            regions.update(
                dict.fromkeys(group for group in (*listed, *drawn) if not self._is_partition(group))
            )
            listed, drawn = self._innermost(listed), self._innermost(drawn)
            # A partition that is drawn around nodes afterwards does not come to own them.
            if drawn and set(drawn) != set(listed) and export.kind(step).endswith("Action"):
                moved.append(element)
            for child in step.findall("inPartition"):
                step.remove(child)
            step.set("inPartition", " ".join(map(export.key, drawn or listed)))
            for partition in drawn or listed:
                self._adopt(scenario, partition)
        for region in regions:
            add(
                self._document,
                scenario,
                "group",
                export.kind(region),
                region,
                name=export.label(region),
            )
            export.leave_out(region)
        if moved:
            text = f"the export and the diagram put {export.names(moved)} in different partitions; the diagram is followed"
            assume(self._document, scenario, text, moved[0], "drag each into its partition again")

    def _adopt(self, scenario: Node, partition: Node) -> None:
        outermost = [partition, *filter(self._is_partition, partition.iterancestors())][-1]
        if outermost not in self._homes:
            self._homes[outermost] = scenario
            self._export.put(outermost, scenario, "group")
        elif self._homes[outermost] is not scenario and outermost is not partition:
            cause = f"partition '{self._export.label(outermost)}' also serves another diagram, and gives no values here"
            doubt(
                self._document,
                scenario,
                cause,
                partition,
                "give each diagram its own nested partitions",
            )
