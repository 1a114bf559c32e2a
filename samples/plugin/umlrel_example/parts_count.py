"""An analysis: every part once and in series, whatever the flow and the redundancy."""

from umlrel import extend


def parts_count(scenario: extend.BoundScenario, numbers: extend.Numbers) -> extend.Outcome:
    step_of_part = {}
    for behaviour in extend.descendants(*scenario.behaviours):
        if isinstance(behaviour, extend.Step):
            step_of_part[behaviour.block] = behaviour

    works, fails = extend.Chance(1.0, 0.0)
    for step in step_of_part.values():
        own = numbers[step.reliability]
        fails = fails + works * own.rest
        works = works * own.value
    return extend.Outcome(works, {extend.FAILED: fails})
