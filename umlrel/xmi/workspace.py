"""A set of XMI files that refer to each other. A file is opened when a reference first needs it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from urllib.parse import unquote

from umlrel.model.diagnostics import Location, Log, UmlrelError
from umlrel.model.sources import Source
from umlrel.xmi.document import Document
from umlrel.xmi.parsing import Node, line_of


class UnresolvedError(LookupError):
    """A reference that leads nowhere. `external` ones name a library, which is never opened."""

    def __init__(self, cause: str, external: bool = False, no_file: bool = False) -> None:
        super().__init__(cause)
        self.external = external
        self.no_file = no_file


class Workspace:
    def __init__(self, log: Log, prepare: Callable[[Document], None] = lambda document: None) -> None:
        self._log = log
        self._prepare = prepare
        self._by_path: dict[str, Document] = {}
        self._unreadable: dict[str, str] = {}
        self._by_root: dict[Node, Document] = {}

    @property
    def documents(self) -> list[Document]:
        return list(self._by_root.values())

    def open(self, source: Source) -> Document:
        key = os.path.abspath(source.path)
        if key not in self._by_path:
            document = Document(source, self._log)
            self._prepare(document)
            self._by_path[key] = self._by_root[document.root] = document
        return self._by_path[key]

    def document_of(self, node: Node) -> Document:
        if len(self._by_root) == 1:
            return next(iter(self._by_root.values()))
        return self._by_root[node.getroottree().getroot()]

    def location(self, node: Node) -> Location:
        return self.document_of(node).location(node)

    def resolve(self, origin: Document, reference: str) -> Node:
        """The element that an id, a path or `file#id` names."""
        file, _, fragment = reference.rpartition("#")
        document = self._open_relative(origin, file) if file else origin
        node = document.find(fragment)
        if node is None:
            raise UnresolvedError(f"'{fragment}' is not in {os.path.basename(document.source.path)}")
        if (twin := document.duplicate_ids.get(fragment)) is not None:
            raise UnresolvedError(f"the id '{fragment}' is on both line {line_of(node)} and line {line_of(twin)}")
        return node

    def _open_relative(self, origin: Document, file: str) -> Document:
        if re.match(r"[A-Za-z][\w+.-]*:|[/\\]", unquote(file)):
            raise UnresolvedError(f"it is in '{file}', and only relative paths are opened", external=True)
        source = origin.source.sibling(unquote(file))
        if os.path.abspath(source.path) not in self._by_path and not source.exists():
            raise UnresolvedError(f"the file '{source.path}' is missing", no_file=True)
        if source.path in self._unreadable:
            raise UnresolvedError(self._unreadable[source.path], no_file=True)
        try:
            return self.open(source)
        except UmlrelError as problem:
            cause = problem.diagnostics[0]
            self._unreadable[source.path] = f"{cause.location}: {cause.message}"
            raise UnresolvedError(self._unreadable[source.path], no_file=True) from None
