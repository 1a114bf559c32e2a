"""Models as real pyecore objects, going out and coming in.

Going out, `uml_out` and `palladio` copy a model into a resource. What has no place in the
metamodel, such as lines and doubts, goes with each object as its `records.Record`.

Coming in, any resource is written as XMI in memory, by class and feature name (`taking`,
`writing`). That can go to a worker process, and it is the form in which pyecore saves ours. So
`uml_in` and `palladio` read both, and a saved resource is a model file like any other.
"""

from __future__ import annotations

import re

from umlrel.model.sources import Source

#: The nsURIs of `metamodels/uml.ecore` and `metamodels/pcm.ecore`.
UML_NAMESPACE = "urn:umlrel:uml:1"
PALLADIO_NAMESPACE = "urn:umlrel:pcm:1"
#: What `writing` puts UML in that is of a caller's own metamodel.
OWN_UML_NAMESPACE = "urn:umlrel:own-uml:1"
#: Any of these marks a UML resource. A caller's model may have only our stereotypes.
UML_NAMESPACES = (UML_NAMESPACE, OWN_UML_NAMESPACE, "urn:umlrel:stereotypes:1")
#: The confidence of the loader whose namespace a saved resource is in, whatever its name.
CERTAIN = 100
#: That of a file of results, for the formats that have no place for them.
RESULTS_SUFFIX = ".umlrelresults"


def is_saved(source: Source, *namespaces: str) -> bool:
    """Whether a file is a resource in one of these namespaces of ours."""
    start = source.start()
    if not start.startswith(b"<") or b"urn:umlrel:" not in start:
        return False
    declared = re.findall(rb"""\sxmlns:\w+\s*=\s*["']([^"']*)""", start)
    return any(namespace.encode() in declared for namespace in namespaces)


def carried_sidecars(source: Source, *namespaces: str) -> list[Source]:
    """The parameter files that a saved resource has brought along; none for any other file."""
    if not is_saved(source, *namespaces):
        return []
    from umlrel.formats.resources.saved import sidecars_in  # here, for start-up time

    return sidecars_in(source)
