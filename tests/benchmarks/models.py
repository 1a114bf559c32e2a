"""Models of any size.

Each function returns the path, and the exact reliability if every step has `R`.
"""

import json

from tests.support.palladio import Palladio, branch, call, work
from tests.support.papyrus import Model

R = 0.99999


def long_activity(folder, steps):
    """Blocks of five actions, each with a fork, a decision and a cycle."""
    model = Model()
    activity = model.activity("Long", "* &0")
    for n in range(steps // 5):
        activity.flow(
            f"&{n} a{n} <{n} b{n} >{n} d{n} ?{n} 0.1 e{n} &{n}", f"<{n} c{n} >{n}", f"?{n} &{n + 1}"
        )
    activity.flow(f"&{steps // 5} .")
    return model.save(folder, f"activity{steps}.uml"), (R**4 * 0.9 / (1 - R**5 * 0.1)) ** (
        steps // 5
    )


def long_sequence(folder, steps):
    model = Model()
    talk = model.interaction()
    for n in range(steps):
        talk.send(f"L{n % 50}", f"L{(n + 1) % 50}")
    return model.save(folder, f"sequence{steps}.uml"), R ** (steps + 1)


def text_model(folder, steps):
    pairs = [{"parallel": [f"A{n}", f"B{n}"]} for n in range(steps // 2)]
    names = {name: R for pair in pairs for name in pair["parallel"]}
    (path := folder / f"text{steps}.yaml").write_text(
        json.dumps({"components": names, "scenarios": {"S": {"series": pairs}}}, indent=1)
    )
    return path, (1 - (1 - R) ** 2) ** len(pairs)


def palladio_model(folder, steps):
    """A service for each ten actions, half of which are behind a branch."""
    services = {}
    for n in range(steps // 10):
        actions = [work(f"a{n}.{k}", F=round(1 - R, 9)) for k in range(10)]
        services[f"C{n}.run"] = [*actions[:5], branch((0.5, actions[5:]), (0.5, []))]
    model = Palladio({"A.run": list(map(call, services)), **services}, {"Run": [call("A.run")]})
    return model.save(folder / f"palladio{steps}"), (R**5 * (1 + R**5) / 2) ** len(services)


def parameter_sheet(folder, steps):
    """For `long_activity`."""
    rows = (f"{letter}{n},{R}\n" for n in range(steps // 5) for letter in "abcde")
    (path := folder / f"values{steps}.csv").write_text("Component,Reliability\n" + "".join(rows))
    return path
