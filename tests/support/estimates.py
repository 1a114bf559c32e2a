"""Ways to look at an estimate."""


def codes(found):
    return {diagnostic.code for diagnostic in found.diagnostics}


def component(estimate, name):
    (found,) = [found for found in estimate.components if found.name == name]
    return found


def covers(estimate, name, failure):
    reliability = component(estimate, name).reliability
    return reliability.lower <= 1 - failure <= reliability.upper
