"""Reads a `flowchart` or a `graph` as it is drawn: boxes, links and subgraphs."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

from umlrel.formats.mermaid.markup import plain, settings
from umlrel.formats.mermaid.scanner import Scanner, StatementError
from umlrel.formats.text_diagrams.sketches import Item
from umlrel.model.diagnostics import Location

#: How many links `&` may add to those that are written out. Mermaid itself draws 500 in all.
MOST_IMPLIED_LINKS = 10_000
MOST_DEPTH = 60

_ORIENTATION = re.compile(r"[ \t]*+(?:(?:TB|TD|BT|RL|LR|BR|v)\b|[<>^])?", re.IGNORECASE)
#: Styles stop at `>`, so that they cannot hide an arrow.
_LOOKS = re.compile(
    r'(?:style|classDef|class|linkStyle|click)[ \t](?:"[^"\n]*+"|#\w++;|[^;\n">])*+'
    r"|direction[ \t]++(?:TB|TD|BT|RL|LR)\b"
)
_SUBGRAPH = re.compile(r'subgraph(?![\w-])[ \t]*+("[^"]*+"|(?:#\w++;|[^\[;\n%]|%(?!%))*+)[ \t]*+')
_END = re.compile(r"end(?![\w-])(?=\s|;|\Z)")
_STATEMENT_END = re.compile(r"[ \t]*+(?=[\n;]|%%|\Z)")

_KEY = re.compile(r'\s*+((?:[^\s\[\](){}<>|"@;=~^:%-]|:(?!::)|%(?!%)|-(?![->.]))++)')
_CLASS = re.compile(r":::(?:\w|-(?![->.]))++")
_AND = re.compile(r"[ \t]*+&")
_OPENING = re.compile(r"\(\(\(|\(\(|\(\[|\(-|\(|\[\[|\[\(|\[/|\[\\|\[\|\w++:\w++\||\[|\{\{|\{|>")
#: Brackets may stand only inside quotes. Either part may run over several lines.
_LABEL = re.compile(r'(?:\s*+("[^"]*+"))?([^\[\](){}|"]*+)')
_SETTINGS = re.compile(r'@\{((?:"[^"]*+"|[^}"])*+)')
_CLOSING_BRACE = re.compile(r"\}")
_OPENING_BRACKET = re.compile(r"\[")
_HTML_TAG = re.compile(r"<\w[^<>\n]*+>")
_HTML_ATTRIBUTE = re.compile(r'="([^"]*+)"')

_LINK_KEY = re.compile(r'[ \t]++([\w-]++)@(?![{"])')
#: A link may start the next line, but there an `x` or an `o` is a box.
_LINK = re.compile(
    r"(?:[ \t]*+[xo]|\s*+<?)"
    r"(?:(?P<whole>-{2,}+[xo>]|-{3,}+|={2,}+[xo>]|={3,}+|-?\.++-[xo>]?|~{3,}+)|(?P<half>--|==|-\.))"
)
_PIPE = re.compile(r"\s*+\|")
#: For the first half of a link, as in `-- text -->`: its label, and its second half.
_INNER_LABELS = {
    "--": re.compile(r'(?:\s*+"[^"]*+")?(?:[^-]|-(?!-))*+'),
    "==": re.compile(r'(?:\s*+"[^"]*+")?(?:[^=]|=(?!=))*+'),
    "-.": re.compile(r'(?:\s*+"[^"]*+")?(?:[^.-]|-(?!\.++-)|\.++(?!-))*+'),
}
_SECOND_HALVES = {
    "--": re.compile(r"-{2,}+[xo>]|-{3,}+"),
    "==": re.compile(r"={2,}+[xo>]|={3,}+"),
    "-.": re.compile(r"-?\.++-[xo>]?"),
}

#: The old way to give a shape: for each opening, its closing and the shape's name in the new way.
_BRACKETS = {
    "[": ("]", "rect"),
    "(": (")", "rounded"),
    "([": ("])", "stadium"),
    "[[": ("]]", "subroutine"),
    "[(": (")]", "cylinder"),
    "((": ("))", "circle"),
    "(((": (")))", "double-circle"),
    "(-": (")", "ellipse"),
    ">": ("]", "odd"),
    "{": ("}", "diamond"),
    "{{": ("}}", "hexagon"),
    "[/": ("]", "slanted"),
    "[\\": ("]", "slanted"),
}
_QUOTE_HINT = 'put a label that holds brackets or "|" in double quotes'


@dataclass(eq=False, slots=True)
class Subgraph(Item):
    title: str
    outer: Subgraph | None
    depth: int


@dataclass(eq=False, slots=True)
class Box(Item):
    key: str
    label: str
    shape: str = "rect"
    subgraph: Subgraph | None = None


@dataclass(eq=False, slots=True)
class Link(Item):
    source: Box | Subgraph
    target: Box | Subgraph
    label: str
    #: As it is written, without its label: `-->`, `<-.->`, `---`.
    line: str
    #: Whether its target is given a shape or a label just there, as in `A --> B[Pay]`.
    declares_target: bool = False


@dataclass(eq=False, slots=True)
class Chart(Item):
    boxes: list[Box] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    #: Each comes before those inside it.
    subgraphs: list[Subgraph] = field(default_factory=list)


def read_chart(scanner: Scanner) -> Chart:
    return _ChartReader(scanner).read()


class _ChartReader:
    def __init__(self, scanner: Scanner) -> None:
        self._scanner = scanner
        self._chart = Chart(scanner.start)
        self._boxes: dict[str, Box] = {}
        self._subgraphs: dict[str, Subgraph] = {}
        self._link_keys: set[str] = set()
        #: Each open subgraph, and the boxes that are named directly inside it.
        self._open: list[tuple[Subgraph, list[Box]]] = []
        self._implied_links = 0
        #: Whether the box that was read last came with a shape or a label.
        self._is_declared = False

    def read(self) -> Chart:
        scanner = self._scanner
        scanner.text = _HTML_TAG.sub(_with_single_quotes, scanner.text)
        scanner.take(_ORIENTATION)
        scanner.read_statements(self._chart, self._statement)
        while self._open:
            location = self._open[-1][0].location
            scanner.refuse("this subgraph is never closed", location, "add its 'end'")
            self._close()
        self._find_subgraphs_among_boxes()
        return self._chart

    def _statement(self, location: Location) -> None:
        scanner = self._scanner
        if scanner.take(_END):
            self._close()
            return
        if heading := scanner.take(_SUBGRAPH):
            self._open_subgraph(heading[1].strip(), location)
        elif not scanner.take(_LOOKS):
            self._chain(location)
        hint = f"write a box as 'A[text]' with no space before the bracket; {_QUOTE_HINT}"
        scanner.expect(_STATEMENT_END, "a link or the end of the line", hint)

    def _open_subgraph(self, key: str, location: Location) -> None:
        subgraph = self._subgraphs.get(key.strip('"'))
        if subgraph is None:
            subgraph = self._new_subgraph(plain(key), location)
        if key:
            self._subgraphs[key.strip('"')] = subgraph
        self._open.append((subgraph, []))
        self._scanner.latest = subgraph
        if self._scanner.take(_OPENING_BRACKET):
            subgraph.title = self._label("]") or subgraph.title

    def _new_subgraph(self, title: str, location: Location) -> Subgraph:
        subgraph = Subgraph(location, title, outer=None, depth=1)
        self._chart.subgraphs.append(subgraph)
        if not self._open:
            return subgraph
        outer, _ = self._open[-1]
        if outer.depth < MOST_DEPTH:
            subgraph.outer = outer
            subgraph.depth = outer.depth + 1
        else:
            message = f"subgraphs are nested more than {MOST_DEPTH} deep"
            self._scanner.refuse(message, location, "flatten them", "limit-nesting")
        return subgraph

    def _close(self) -> None:
        if not self._open:
            hint = "remove this 'end'; a box of that name must be written 'End'"
            raise StatementError("no subgraph is open here", hint)
        subgraph, boxes = self._open.pop()
        # Of the subgraphs that name a box, Mermaid draws it in the first to end.
        for box in boxes:
            box.subgraph = box.subgraph or subgraph
        self._scanner.latest = subgraph

    def _chain(self, location: Location) -> None:
        """Boxes with links between them, as in `A & B --> C --> D`."""
        sources = self._group()
        self._scanner.latest = _only(sources)
        while link := self._link():
            line, label = link
            targets = self._group()
            links = []
            if "~" not in line and self._has_room_for(len(sources) * len(targets), location):
                for source, target in product(sources, targets):
                    links.append(Link(location, source, target, label, line, self._is_declared))
            self._chart.links += links
            self._scanner.latest = _only(links)
            sources = targets

    def _has_room_for(self, links: int, location: Location) -> bool:
        if self._implied_links + links - 1 > MOST_IMPLIED_LINKS:
            message = f"the '&'s make more than {MOST_IMPLIED_LINKS:,} links"
            self._scanner.refuse(message, location, "split the flowchart", "limit-links")
            return False
        self._implied_links += links - 1
        return True

    def _group(self) -> list[Box]:
        boxes = [self._box()]
        while self._scanner.take(_AND):
            boxes.append(self._box())
        return boxes

    def _box(self) -> Box:
        scanner = self._scanner
        key = scanner.expect(_KEY, "a box", "a link is 'A --> B'")[1]
        box = self._boxes.get(key) or Box(scanner.location, key, label=key)
        if key not in self._link_keys:  # as in `e1@{ animate: true }`
            self._boxes[key] = box
        if self._open:
            self._open[-1][1].append(box)
        if opening := scanner.take(_OPENING):
            self._old_shape(box, opening[0])
        scanner.take(_CLASS)
        if found := scanner.take(_SETTINGS):
            scanner.expect(_CLOSING_BRACE, "'}'", "close the box's settings")
            given = settings(found[1])
            box.shape = given.get("shape", box.shape)
            box.label = plain(given.get("label", "")) or box.label
            scanner.take(_CLASS)
        self._is_declared = bool(opening or found)
        return box

    def _old_shape(self, box: Box, opening: str) -> None:
        closing, box.shape = _BRACKETS.get(opening, _BRACKETS["["])
        label = self._label(closing, box.shape)
        box.label = label or box.key

    def _label(self, closing: str, shape: str = "") -> str:
        quoted, bare = self._scanner.expect(_LABEL, "a label").groups("")
        self._scanner.expect(re.compile(re.escape(closing)), f"'{closing}'", _QUOTE_HINT)
        if shape in ("slanted", "ellipse") and bare.endswith(("/", "\\", "-")):
            bare = bare[:-1]  # it belongs to the closing
        return plain(quoted[1:-1] + bare)

    def _link(self) -> tuple[str, str] | None:
        """The line and the label of the link that follows, if one does."""
        scanner = self._scanner
        if key := scanner.take(_LINK_KEY):
            self._link_keys.add(key[1])
        link = scanner.take(_LINK)
        if link is None:
            return None
        line = link[0].strip()
        if link["half"]:
            label = scanner.expect(_INNER_LABELS[link["half"]], "a label")[0]
            hint = "a link is 'A --> B', 'A -- text --> B' or 'A -->|text| B'"
            line += scanner.expect(_SECOND_HALVES[link["half"]], "the rest of the link", hint)[0]
            return line, plain(label)
        if scanner.take(_PIPE):
            return line, self._label("|")
        return line, ""

    def _find_subgraphs_among_boxes(self) -> None:
        """A link may name a subgraph before that is opened, so such names were taken for boxes."""
        meant: dict[Box | Subgraph, Subgraph] = {}
        for key, box in self._boxes.items():
            if key in self._subgraphs:
                meant[box] = self._subgraphs[key]
                meant[box].remarks += box.remarks
            else:
                self._chart.boxes.append(box)
        for link in self._chart.links:
            link.source = meant.get(link.source, link.source)
            link.target = meant.get(link.target, link.target)


def _only(items: Sequence[Item]) -> Item | None:
    return items[0] if len(items) == 1 else None


def _with_single_quotes(tag: re.Match[str]) -> str:
    """An HTML tag whose attributes cannot end the quoted label that holds it."""
    return _HTML_ATTRIBUTE.sub(r"='\1'", tag[0])
