"""One plugin of each kind."""

import math

from umlrel import extend


class StepsLoader:
    """A `.steps` file has a line `NAME = RELIABILITY` for each step of one run."""

    def confidence(self, source: extend.Source) -> int:
        return 50 if source.suffix == ".steps" else 0

    def load(self, source: extend.Source, options: extend.LoadOptions) -> extend.Model:
        values = {}
        for number, line in enumerate(source.data.decode(errors="replace").splitlines(), 1):
            name, equals, text = (part.strip() for part in line.partition("="))
            place = extend.Location(source.path, number)
            if name and not equals:
                raise extend.error(
                    "step-unreadable", f"'{name}' has no value", place, "write NAME = 0.99"
                )
            if name:
                component = extend.Element("component", name, place)
                values[component, "reliability"] = extend.parameter(
                    name, "reliability", text, place
                )
        components = [component for component, _ in values]
        run = extend.Element("scenario", "Run", extend.Location(source.path, 1, "run"))
        steps = extend.sequence(
            extend.Execute(component, ((component,),)) for component in components
        )
        return extend.Model(
            source.path,
            "steps",
            (extend.Scenario(run, "steps", steps),),
            (run, *components),
            values,
        )


class Sketcher(extend.Dialect):
    """An imaginary tool that keeps an action's reliability in an attribute of its own."""

    def recognise(self, document: extend.Document) -> str | None:
        return "Sketcher" if "urn:sketcher" in document.namespaces else None

    def normalise(self, document: extend.Document, log: extend.Log) -> None:
        for node in document.root.findall(".//*[@{urn:sketcher}works]"):
            extend.add_tagged_value(
                document,
                document.id_of(node) or "",
                "reliability",
                node.get("{urn:sketcher}works", ""),
                node,
            )


def parts_count(scenario: extend.BoundScenario, numbers: extend.Numbers) -> extend.Outcome:
    """Every part once and in series, whatever the flow and the redundancy."""
    steps = {
        step.block: step
        for step in extend.descendants(*scenario.behaviours)
        if isinstance(step, extend.Step)
    }
    works, fails = extend.Chance(1.0, 0.0)
    for step in steps.values():
        own = numbers[step.reliability]
        works, fails = works * own.value, fails + works * own.rest
    return extend.Outcome(works, {extend.FAILED: fails})


def nines(analysis: extend.Analysis) -> str:
    worst = ((result.scenario, result.failure_probability.upper) for result in analysis.results)
    return "".join(
        f"{name}: {-math.log10(failure) if failure else math.inf:.1f} nines\n"
        for name, failure in worst
    )


LOADER, DIALECT, NINES = StepsLoader(), Sketcher(), extend.Report(nines)
