"""Our `dataclass` makes the same classes as the standard one, so each test runs on both."""

import copy
import dataclasses
import inspect
import pickle

import pytest

from umlrel.model import records


@pytest.fixture(params=[dataclasses.dataclass, records.dataclass], ids=["standard", "ours"])
def dataclass(request):
    return request.param


@pytest.fixture
def Part(dataclass, monkeypatch):
    """A class of which no method has been used yet."""

    @dataclass(frozen=True)
    class Part:
        """A part."""

        name: str
        count: int = 1
        notes: list = dataclasses.field(default_factory=list, compare=False, repr=False)

        def __post_init__(self):
            if self.count < 0:
                raise ValueError("negative")

    Part.__qualname__ = "Stored"
    monkeypatch.setitem(globals(), "Stored", Part)
    return Part


def test_instances_are_made_compared_and_shown_by_their_fields(Part):
    part = Part("pump", notes=["new"])
    assert part == Part("pump") != Part("pump", 2)
    assert part != ("pump", 1)
    assert hash(part) == hash(("pump", 1))
    assert repr(part) == "Stored(name='pump', count=1)"
    assert dataclasses.asdict(part) == {"name": "pump", "count": 1, "notes": ["new"]}
    assert copy.deepcopy(part) == part
    with pytest.raises(ValueError, match="negative"):
        dataclasses.replace(part, count=-1)


def test_the_class_shows_its_fields_before_any_use(Part):
    assert list(inspect.signature(Part).parameters) == ["name", "count", "notes"]
    assert Part.__match_args__ == ("name", "count", "notes")
    options = Part.__dataclass_params__
    assert options.frozen and options.init and options.eq and options.repr


def test_an_instance_from_a_pickle_needs_no_constructor(Part):
    part = object.__new__(Part)
    vars(part).update(name="pump", count=2, notes=[])
    assert len({part, pickle.loads(pickle.dumps(part))}) == 1


@pytest.mark.parametrize("name", ["count", "other"])
def test_instances_are_frozen(Part, name):
    with pytest.raises(dataclasses.FrozenInstanceError, match=f"cannot assign to field '{name}'"):
        setattr(Part("pump"), name, 2)
    with pytest.raises(dataclasses.FrozenInstanceError, match=f"cannot delete field '{name}'"):
        delattr(Part("pump"), name)


def test_a_dataclass_may_extend_it(Part, dataclass):
    @dataclass(frozen=True)
    class Spare(Part):
        """A part in store."""

        shelf: int = 0

    assert Spare("pump", shelf=3) != Spare("pump", shelf=4)
    assert Spare("pump") != Part("pump")


def test_a_plain_subclass_may_set_only_its_own_attributes(Part):
    class Spare(Part):
        def __init__(self):
            super().__init__("pump")
            self.shelf = 3

    spare = Spare()
    assert (spare.name, spare.shelf) == ("pump", 3)
    del spare.shelf
    with pytest.raises(dataclasses.FrozenInstanceError):
        spare.name = "valve"


def test_options_and_methods_of_its_own_are_kept(dataclass):
    @dataclass(frozen=True, eq=False, kw_only=True)
    class Node:
        """Compares by identity."""

        name: str

        def __repr__(self):
            return self.name

    assert Node(name="a") != Node(name="a")
    assert repr(Node(name="a")) == "a"
    with pytest.raises(TypeError):
        Node("a")
