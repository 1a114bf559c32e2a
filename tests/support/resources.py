"""Does to resources what a pipeline would, with nothing but pyecore."""

from pyecore.ecore import EAttribute, EClass, EPackage, EReference, EString
from pyecore.resources import URI, ResourceSet

import umlrel


def reloaded(resource, path, packages=None):
    """A resource as plain pyecore loads it after saving."""
    resource.save(output=str(path))
    resources = ResourceSet()
    resources.metamodel_registry.update(packages or umlrel.metamodels())
    return resources.get_resource(URI(str(path)))


def everything(resource):
    for root in resource.contents:
        yield root
        yield from root.eAllContents()


def find(resource, class_name, name):
    """The one object of this class and name."""
    (found,) = (
        element
        for element in everything(resource)
        if element.eClass.name == class_name
        and name in (getattr(element, "name", None), getattr(element, "entityName", None))
    )
    return found


def new(metamodel, class_name, **values):
    return umlrel.metamodels()[f"urn:umlrel:{metamodel}:1"].getEClassifier(class_name)(**values)


def outcome(model, **options):
    """The figures with their places, and what is said beside them; or else the refusal."""
    try:
        analysis = umlrel.analyze(model, **options)
    except umlrel.UmlrelError as problem:
        return [], _said(problem.diagnostics)
    figures = [
        (
            result.model,
            result.qualified_name,
            result.id,
            result.location,
            result.has_figure and (result.reliability, result.failure_probability, result.mttf),
            result.assumptions,
        )
        for result in (*analysis.results, *analysis.system)
    ]
    return figures, _said(analysis.diagnostics)


def _said(diagnostics):
    return sorted(
        (note.severity, note.code, str(note.location), note.message) for note in diagnostics
    )


class OwnMetamodel:
    """A caller's metamodel, whose classes are attributes."""

    def __init__(self, namespace):
        self.package = EPackage("own", namespace, "own")

    def define(self, class_name, *supertypes, abstract=False, **features):
        """A feature is a data type, a class to refer to, or `parts(class)`; in a list if many."""
        eclass = EClass(class_name, supertypes, abstract=abstract)
        self.package.eClassifiers.append(eclass)
        setattr(self, class_name, eclass)
        for name, kind in features.items():
            self.add(eclass, name, kind)
        return eclass

    def add(self, eclass, name, kind):
        upper = -1 if isinstance(kind, list) else 1
        (kind,) = kind if isinstance(kind, list) else [kind]
        if isinstance(kind, tuple):
            feature = EReference(name, kind[0], upper=upper, containment=True)
        elif isinstance(kind, EClass):
            feature = EReference(name, kind, upper=upper)
        else:
            feature = EAttribute(name, kind or EString, upper=upper)
        eclass.eStructuralFeatures.append(feature)


def parts(eclass):
    return (eclass,)


def tag_of(element, name):
    """The one tag of this name among the stereotypes of an element that `read` has made."""
    applications = [each for each in element.eRoot().stereotypeApplication if element in each.base]
    (tag,) = (tag for each in applications for tag in each.tag if tag.name == name)
    return tag


def apply(element, stereotype, **tags):
    """A tag is a text, or an element to refer to."""
    application = new("stereotypes", "StereotypeApplication", name=stereotype)
    application.base.append(element)
    for name, value in tags.items():
        tag = new("stereotypes", "TaggedValue", name=name)
        if isinstance(value, str):
            tag.value = value
        else:
            tag.element.append(value)
        application.tag.append(tag)
    return application
