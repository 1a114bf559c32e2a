"""Reliability with repair over a year, against Storm. Each side starts from its model's text."""

import json
import math
from functools import partial

import stormpy

import umlrel
from tests.benchmarks.harness import Ratio, command, in_turns, timed
from tests.support import close
from umlrel.dependability.state_spaces import explored

YEAR = 8760
QUESTION = f'P=? [F<={YEAR} "down"]'
#: Storm's own precision, which is absolute.
PRECISION = 1e-6
UNITS = {"failure_rate": " /h", "repair_rate": " /h"}


def text_model(path, components, block):
    lines = ["components:"]
    for name, values in components.items():
        entries = [f"{key}: {number!r}{UNITS.get(key, '')}" for key, number in values.items()]
        lines.append(f"  {name}: {{{', '.join(entries)}}}")
    path.write_text("\n".join([*lines, f"scenarios: {{Run: {json.dumps(block)}}}"]))
    return path


def ours(path):
    """All six figures, where Storm is asked for one."""
    explored.cache_clear()
    analysis = umlrel.lifetime(path, mission_time=f"{YEAR} h", curve=False)
    assert analysis.ok
    return analysis.results[0]


def storm(path):
    """Given the question, Storm does not explore beyond a state that is down."""
    program = stormpy.parse_prism_program(str(path))
    questions = stormpy.parse_properties(QUESTION, program)
    model = stormpy.build_model[float](program, questions)
    answer = stormpy.model_checking(model, questions[0], only_initial_states=True)
    return answer.get_value(model.initial_states[0]), model.nr_states


def prism_model(path, parts, down):
    """A part's variable is 1 while it has failed."""
    lines = ["ctmc", "module parts", *(f"{name}: [0..1];" for name in parts)]
    for name, rates in parts.items():
        lines.append(f"<> {name}=0 -> {rates['failure_rate']!r}: ({name}'=1);")
        lines.append(f"<> {name}=1 -> {rates['repair_rate']!r}: ({name}'=0);")
    path.write_text("\n".join([*lines, "endmodule", f'label "down" = {down};']))
    return path


def against_storm(work, our_path, their_path, target):
    our_time, result = timed(partial(ours, our_path))
    their_time, (expected, states) = timed(partial(storm, their_path), 1)
    assert abs(result.reliability.complement.lower - expected) <= PRECISION < expected / 1000
    sizes = f"{result.states:,} states against Storm's {states:,}"
    return Ratio(f"{work}, {sizes}", our_time, their_time, target), result.states


def pairs(count):
    """No two are alike."""
    components = {}
    for number in range(count):
        failing = 1e-3 / (1 + number / 4)
        repair = 0.1 - number % 7 / 200
        components[f"p{number}"] = {"failure_rate": failing, "repair_rate": repair, "replicas": 2}
    return components


def pair_survival(failing, repair):
    total = 3 * failing + repair
    fast = (total + math.sqrt(total**2 - 8 * failing**2)) / 2
    slow = 2 * failing**2 / fast
    return (fast * math.exp(-slow * YEAR) - slow * math.exp(-fast * YEAR)) / (fast - slow)


def ten_pairs(folder):
    components = pairs(10)
    our_path = text_model(folder / "ten.yaml", components, {"series": list(components)})
    parts = {}
    for name, rates in components.items():
        parts |= {f"{name}a": rates, f"{name}b": rates}
    down = " | ".join(f"{name}a+{name}b=2" for name in components)
    their_path = prism_model(folder / "ten.sm", parts, down)
    return against_storm("ten repairable pairs in series", our_path, their_path, 1 / 20)[0]


def many_pairs(folder):
    """Start-up is the analysis of a model with one component."""
    components = pairs(200)
    path = text_model(folder / "many.yaml", components, {"series": list(components)})
    small = text_model(folder / "small.yaml", {"A": {"reliability": 0.99}}, {"block": "A"})
    over_a_year = partial(command, "lifetime", path, "--mission-time", "1 yr", "--format", "json")
    many, start_up = in_turns(over_a_year, partial(command, "analyze", small), 7)
    expected = math.prod(
        pair_survival(one["failure_rate"], one["repair_rate"]) for one in components.values()
    )
    assert json.loads(many.output)["results"][0]["reliability"]["lower"] == close(expected, 1e-9)
    return Ratio("200 repairable pairs, against start-up", many.seconds, start_up.seconds, 3)


def coupled(folder):
    """7 of 16 parts that all differ, so that neither lumping nor modules can shrink the chain."""
    components = {}
    for number in range(16):
        rates = {"failure_rate": 0.002 + number / 5000, "repair_rate": 0.02 + number / 1000}
        components[f"p{number}"] = rates
    block = {"k_of_n": {"required": 7, "blocks": list(components)}}
    our_path = text_model(folder / "coupled.yaml", components, block)
    their_path = prism_model(folder / "coupled.sm", components, f"{'+'.join(components)} > 9")
    ratio, states = against_storm("7 of 16 different repairable parts", our_path, their_path, 1)
    assert states >= 50_000
    return ratio


def measure(folder):
    yield ten_pairs(folder)
    yield many_pairs(folder)
    yield coupled(folder)
