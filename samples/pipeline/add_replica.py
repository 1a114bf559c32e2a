"""A model-driven pipeline: load a model, add a replica with pyecore, analyse, and save.

python samples/pipeline/add_replica.py samples/shop.uml "Payment gateway" OUTPUT_FOLDER
"""

import sys
from pathlib import Path

import umlrel

UML = umlrel.metamodels()["urn:umlrel:uml:1"]
STEREOTYPES = umlrel.metamodels()["urn:umlrel:stereotypes:1"]
Component = UML.getEClassifier("Component")
StereotypeApplication = STEREOTYPES.getEClassifier("StereotypeApplication")
TaggedValue = STEREOTYPES.getEClassifier("TaggedValue")


def find_component(model, name):
    found = [
        element
        for element in model.eAllContents()
        if isinstance(element, Component) and element.name == name
    ]
    if len(found) != 1:
        sys.exit(f"the model has {len(found)} components named '{name}'")
    return found[0]


def multiplicity(model, component):
    """The component's tag `resMult`, which is MARTE's count of replicas. It is added if need be."""
    for application in model.stereotypeApplication:
        for tag in application.tag:
            if tag.name == "resMult" and component in application.base:
                return tag
    tag = TaggedValue(name="resMult", value="1")
    application = StereotypeApplication(name="DaComponent")
    application.base.append(component)
    application.tag.append(tag)
    model.stereotypeApplication.append(application)
    return tag


def main(path, component_name, folder):
    resource = umlrel.read(path)
    before = umlrel.analyze(resource)

    model = resource.contents[0]
    replicas = multiplicity(model, find_component(model, component_name))
    replicas.value = str(int(replicas.value) + 1)

    after = umlrel.annotate(resource, in_place=True)
    for diagnostic in after.diagnostics:
        print(diagnostic, file=sys.stderr)
    if not (before.ok and after.ok):
        sys.exit(1)
    for old, new in zip(before.results, after.results, strict=True):
        print(f"{new.scenario}: {old.headline.lower:.6f} -> {new.headline.lower:.6f}")

    output = Path(folder)
    output.mkdir(parents=True, exist_ok=True)
    resource.save(output=str(output / "model.xmi"))
    umlrel.results_resource(after).save(output=str(output / "model.umlrelresults"))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
