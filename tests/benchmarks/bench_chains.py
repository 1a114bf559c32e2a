"""Large chains against Storm, from a built matrix on both sides.

Our checking and ordering are in our time.
"""

import math
import multiprocessing

import numpy as np
import stormpy

import umlrel
from tests.benchmarks.harness import Ratio, timed
from tests.support import close, ends
from tests.support.matrices import long_chain, long_chain_log_success, random_chain, widened

QUESTION = 'P=? [F "success"]'
PATIENCE = 60


def storm_model(folder, chain, upper=None):
    size = len(chain[1])
    rows = [
        np.column_stack([success, failure]).tolist()
        for _, success, failure in filter(None, (chain, upper))
    ]
    moves = [matrix.data.tolist() for matrix, _, _ in filter(None, (chain, upper))]
    starts, targets = chain[0].indptr.tolist(), chain[0].indices.tolist()

    def value(numbers):
        return f"[{numbers[0]!r}, {numbers[1]!r}]" if upper else repr(numbers[0])

    with open(path := folder / "chain.drn", "w") as file:
        file.write(
            f"@type: DTMC\n@value_type: {'double-interval' if upper else 'double'}\n"
            "@parameters\n\n@reward_models\n\n"
        )
        file.write(f"@nr_states\n{size + 2}\n@nr_choices\n{size + 2}\n@model\n")
        for state in range(size):
            ways = [
                (targets[n], [side[n] for side in moves])
                for n in range(starts[state], starts[state + 1])
            ]
            ways += [
                (size + end, [side[state][end] for side in rows])
                for end in (0, 1)
                if rows[-1][state][end]
            ]
            file.write(f"state {state}{' init' * (not state)}\n\taction 0\n")
            file.writelines(f"\t\t{target} : {value(numbers)}\n" for target, numbers in ways)
        for end, label in enumerate(("success", "failure")):
            file.write(
                f"state {size + end} {label}\n\taction 0\n\t\t{size + end} : {value([1, 1])}\n"
            )
    return stormpy.build_model_from_drn[stormpy.Interval if upper else float](str(path))


def storm(model, **options):
    question = stormpy.parse_properties(QUESTION)[0]
    return float(
        stormpy.model_checking(model, question, only_initial_states=True, **options).get_value(0)
    )


def against_storm(work, model, chain, times_faster):
    ours, answer = timed(lambda: umlrel.solve_chain(*chain), 5)
    theirs, expected = timed(lambda: storm(model))
    assert answer.reliability.lower == close(expected, 2e-6) and answer.error_bound <= 1e-9
    return Ratio(f"{work}, against Storm", ours, theirs, 1 / times_faster)


def measure(folder):
    chain = long_chain(10**6)
    assert umlrel.solve_chain(*chain).reliability.lower == close(
        math.exp(long_chain_log_success(chain[2])), 1e-9
    )
    yield against_storm(
        "a long chain with small loops, 1e6 states", storm_model(folder, chain), chain, 1.5
    )
    for power in (5, 6):
        chain = random_chain(10**power)
        yield against_storm(
            f"a random chain, 1e{power} states", storm_model(folder, chain), chain, 3
        )

    lower, upper = widened(random_chain(10**4))
    model, modes = storm_model(folder, lower, upper), stormpy.UncertaintyResolutionMode
    ours, answer = timed(lambda: umlrel.solve_chain(*lower, upper=upper))
    theirs, expected = timed(
        lambda: [
            storm(model, uncertainty_resolution_mode=m) for m in (modes.MINIMIZE, modes.MAXIMIZE)
        ]
    )
    assert ends(answer.reliability) == close(
        expected, 1e-3
    )  # Storm gives no guarantee on interval chains
    yield Ratio("interval probabilities, 1e4 states, both ends, against Storm", ours, theirs, 1 / 2)

    chain = random_chain(10**5, exits=1e-5)
    model = storm_model(folder, chain)
    ours, answer = timed(lambda: umlrel.solve_chain(*chain), 5)
    unsound, expected = timed(lambda: storm(model, environment=stormpy.Environment()))
    assert answer.reliability.lower == close(expected, 1e-6) and answer.error_bound <= 1e-9
    yield Ratio(
        "exits of 1e-5 a step, 1e5 states, against Storm without its guarantee",
        ours,
        unsound,
        math.inf,
    )
    child = multiprocessing.get_context("fork").Process(target=storm, args=(model,))
    child.start()
    theirs, _ = timed(lambda: child.join(PATIENCE), 1)
    stopped = " (stopped)" * child.is_alive()
    child.kill()
    yield Ratio(f"the same against Storm's default{stopped}", ours, theirs, 1 / 100)
