"""The DAM and MARTE profiles of the public corpus, as names and types."""

from functools import cache

from lxml import etree

from tests.support import CORPUS

FILES = ("DAM.profile.uml", "DAM_Library.uml", "MARTE.profile.uml", "MARTE_Library.library.uml")


def xmi(node, name):
    return next((value for key, value in node.items() if key.endswith("}" + name)), "")


@cache
def _documents():
    return {name: etree.parse(CORPUS / "uml" / "profiles" / name) for name in FILES}


@cache
def _by_id():
    found = {}
    for document in _documents().values():
        found.update({xmi(node, "id"): node for node in document.iter("packagedElement")})
    return found


def classifiers(file, uml_type):
    nodes = _documents()[file].iter("packagedElement")
    return {node.get("name"): node for node in nodes if xmi(node, "type") == f"uml:{uml_type}"}


def target(node, feature):
    """The classifier that a reference leads to; None for one of UML itself."""
    child = node.find(feature)
    reference = node.get(feature) or ("" if child is None else child.get("href"))
    return _by_id().get(reference.rpartition("#")[2]) if reference else None


def properties(classifier):
    """Each property's type by its name, with those that are inherited."""
    found = {}
    for generalization in classifier.iterfind("generalization"):
        if (general := target(generalization, "general")) is not None:
            found.update(properties(general))
    for attribute in classifier.iterfind("ownedAttribute"):
        found[attribute.get("name")] = target(attribute, "type")
    return found


def is_complex(classifier):
    """True for DAM's types such as DaFailure, whose values are nested elements."""
    if classifier is None or xmi(classifier, "type") != "uml:DataType":
        return False
    return classifier.get("name").startswith("Da") and "expr" not in properties(classifier)


def paths(classifier, depth=2):
    """The path of every property, down into the complex types."""
    for name, its_type in properties(classifier).items():
        if name.startswith("base_"):
            continue
        if not is_complex(its_type):
            yield (name,)
        elif depth:
            yield from ((name, *rest) for rest in paths(its_type, depth - 1))
