"""Drawings of a bound scenario."""

from __future__ import annotations

from typing import Literal

from lxml import etree

from umlrel.analyses.cheung import cheung
from umlrel.analyses.rbd import rbd
from umlrel.exports.blocks import derive_blocks
from umlrel.exports.blocks_drawing import draw_blocks
from umlrel.exports.chain_drawing import draw_chain
from umlrel.exports.dot import Shares
from umlrel.exports.worst_case import WorstCase
from umlrel.model.design import BoundScenario
from umlrel.results.dossier import Picture

MOST_NODES = 80


def chain_dot(
    scenario: BoundScenario, shares: Shares | None = None, most_nodes: int = MOST_NODES
) -> str:
    """The steps and decisions. `shares` maps a contribution's (kind, name) to its share of the failures."""
    return draw_chain(WorstCase(scenario, cheung, typical=True), shares, max(most_nodes, 2)).text()


def blocks_dot(
    scenario: BoundScenario, shares: Shares | None = None, most_nodes: int = MOST_NODES
) -> str:
    """The block diagram, from left to right."""
    case = WorstCase(scenario, rbd, typical=True)
    return draw_blocks(case, derive_blocks(case), shares, max(most_nodes, 2)).text()


def picture(scenario: BoundScenario, method: Literal["cheung", "rbd"]) -> Picture:
    """The chain or the blocks, coloured by that method's shares, for a page that sets the caption itself."""
    case = WorstCase(scenario, rbd if method == "rbd" else cheung, typical=True)
    if method == "rbd":
        drawn = draw_blocks(case, derive_blocks(case), case.shares(), MOST_NODES)
    else:
        drawn = draw_chain(case, case.shares(), MOST_NODES)
    return Picture(
        method,
        svg(drawn.text(captioned=False)),
        case.success,
        case.failure,
        tuple(drawn.caption.notes),
    )


def svg(dot: str) -> str:
    """One `svg` element, for a file or a page. It has no ids, so that a page can hold several."""
    import pygraphviz

    graph = pygraphviz.AGraph(string=dot)
    drawn = graph.draw(format="svg", prog=graph.graph_attr.get("layout") or "dot")
    root = etree.fromstring(
        drawn, etree.XMLParser(remove_comments=True, resolve_entities=False, no_network=True)
    )
    space, tooltip = f"{{{root.nsmap[None]}}}", "{http://www.w3.org/1999/xlink}title"
    # Graphviz's titles are the nodes' numbers, and its tooltips are links that lead nowhere.
    etree.strip_elements(root, f"{space}title", with_tail=False)
    etree.strip_attributes(root, "id")
    for link in list(root.iter(f"{space}a")):
        title = etree.Element(f"{space}title")
        title.text = link.get(tooltip)
        link.tag = f"{space}g"
        link.attrib.clear()
        link.insert(0, title)
    etree.cleanup_namespaces(root)
    return etree.tostring(root, encoding="unicode") + "\n"
