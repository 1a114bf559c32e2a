"""A report: how many nines each scenario has at worst."""

import math

from umlrel import extend


def nines(analysis: extend.Analysis) -> str:
    lines = []
    for result in analysis.results:
        failure = result.failure_probability.upper
        count = -math.log10(failure) if failure else math.inf
        lines.append(f"{result.scenario}: {count:.1f} nines\n")
    return "".join(lines)


NINES = extend.Report(nines)
