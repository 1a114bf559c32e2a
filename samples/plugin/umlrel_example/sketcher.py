"""A dialect, for an imaginary tool that keeps an action's reliability in an attribute."""

from umlrel import extend

_WORKS = "{urn:sketcher}works"


class Sketcher(extend.Dialect):
    def recognise(self, document: extend.Document) -> str | None:
        return "Sketcher" if "urn:sketcher" in document.namespaces else None

    def normalise(self, document: extend.Document, log: extend.Log) -> None:
        for node in document.root.findall(f".//*[@{_WORKS}]"):
            base = document.id_of(node) or ""
            extend.add_tagged_value(document, base, "reliability", node.get(_WORKS, ""), node)


DIALECT = Sketcher()
