"""Seeded random exports of any size, as each modelling tool writes them."""

import random
from collections import defaultdict
from typing import NamedTuple

from tests.benchmarks.models import R
from tests.benchmarks.vendor_markup import MARKUP

#: The reliability that a comment gives the first action of each activity.
COMMENTED = 0.9
#: What stands for a space in a name, where a tool encodes its strings.
_SPACES = {"staruml": "%20", "astah": "+"}
_CLASSES_PER_PACKAGE = 40


class Shape(NamedTuple):
    """What a model is made of."""

    #: The most attributes of a class, and the most operations.
    members: int
    #: The shares of the classes that have each of these.
    associated: float
    drawn: float
    documented: float
    tagged: float


SHAPES = (
    Shape(members=12, associated=0.3, drawn=0.2, documented=0.1, tagged=0.02),  # made from code
    Shape(members=4, associated=0.8, drawn=1.0, documented=0.2, tagged=0.1),  # drawn
    Shape(members=6, associated=0.5, drawn=0.6, documented=0.7, tagged=0.3),  # documented
)


def large_export(folder, dialect, megabytes, seed=0, activities=4, steps=50):
    """The path, and the reliability of each activity if a step with no value has `R`."""
    export = _Export(dialect, seed)
    for number in range(activities):
        export.add_activity(f"Run{number}", steps)
    size = export.size
    while export.size - size < megabytes * 1e6:
        export.add_package()
    path = folder / f"{dialect}.xmi"
    path.write_text(export.text())
    return path, COMMENTED * R ** (steps - 1)


class _Written(NamedTuple):
    """An element as the model has it, and as the tool's own section does."""

    inside: str
    beside: str


def _joined(parts):
    inside = "".join(part.inside for part in parts)
    return _Written(inside, "".join(part.beside for part in parts))


class _Export:
    def __init__(self, dialect, seed):
        self._markup = MARKUP[dialect]
        self._space = _SPACES.get(dialect, " ")
        self._random = random.Random(seed)
        self._shape = SHAPES[seed % len(SHAPES)]
        self._places = defaultdict(list)
        self._classes = []
        self.size = 0

    def text(self):
        places = defaultdict(str, {name: "".join(texts) for name, texts in self._places.items()})
        return self._markup.file.format_map(places)

    def add_activity(self, name, steps):
        initial, action, final = self._markup.nodes
        keys = [self._id() for _ in range(steps + 2)]
        nodes = []
        for number, template in enumerate([initial, *[action] * steps, final]):
            nodes.append(self._write("node", template, id=keys[number], name=f"{name}s{number}"))
        edges = [
            self._write("edge", owner=one, other=keys[at + 1]) for at, one in enumerate(keys[:-1])
        ]
        value = f"umlrel: reliability = {COMMENTED}"
        comment = self._write("comment", other=keys[1], text=value).inside
        nodes, edges = _joined(nodes), _joined(edges)
        parts = {"nodes": nodes.inside, "edges": edges.inside, "comments": comment}
        activity = self._write("activity", name=name, content="".join(parts.values()), **parts)
        self._put(activities=activity.inside, beside=nodes.beside, connectors=edges.beside)

    def add_package(self):
        classes, associations, shapes = [], [], []
        for _ in range(_CLASSES_PER_PACKAGE):
            key = self._id()
            self._classes.append(key)
            classes.append(self._class(key))
            if self._happens(self._shape.associated):
                associations.append(self._write("association", owner=key, other=self._any_class()))
            if self._happens(self._shape.drawn):
                shapes.append(self._write("shape", other=key))
        classes, associations = _joined(classes), _joined(associations)
        self._put(
            packages=self._write("package", content=classes.inside + associations.inside).inside,
            beside=classes.beside,
            connectors=associations.beside,
            diagrams=self._write("diagram", content=_joined(shapes).inside).inside,
        )

    def _class(self, key):
        remarks, members = [], []
        if self._happens(self._shape.documented):
            prose = "Holds what the back office knows of one customer and of the open orders"
            remarks.append(self._write("prose", other=key, text=prose.replace(" ", self._space)))
        if self._happens(self._shape.tagged):
            remarks.append(self._write("tag", other=key, text="billing"))
        for piece in ("attribute", "operation"):
            for number in range(self._random.randint(0, self._shape.members)):
                members.append(self._write(piece, name=f"{piece}{number}", other=self._any_class()))
        remarks, members = _joined(remarks), _joined(members)
        fields = {"id": key, "name": f"Record{self._space}{len(self._classes)}"}
        inside = self._markup.classifier.format(
            content=remarks.inside + members.inside,
            remarks=remarks.inside,
            members=members.inside,
            **fields,
        )
        entry = self._markup.beside.get("classifier", "{content}")
        return _Written(inside, entry.format(content=remarks.beside + members.beside, **fields))

    def _write(self, piece, template=None, **fields):
        fields = defaultdict(str, {"id": self._id(), "name": piece, **fields})
        inside = template or getattr(self._markup, piece)
        beside = self._markup.beside.get(piece, "")
        return _Written(inside.format_map(fields), beside.format_map(fields))

    def _put(self, **texts):
        for place, text in texts.items():
            self._places[place].append(text)
            self.size += len(text)

    def _id(self):
        return f"_{self._random.getrandbits(96):024x}"

    def _any_class(self):
        return self._random.choice(self._classes)

    def _happens(self, share):
        return self._random.random() < share
