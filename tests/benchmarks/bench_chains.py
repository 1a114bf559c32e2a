"""Families of large seeded chains against Storm, from a built matrix on both sides.

Our checking and ordering are in our time.
"""

import math
from functools import partial

import numpy as np
import stormpy

import umlrel
from tests.benchmarks.harness import Ratio, median_and_worst, timed, within
from tests.support import close, ends
from tests.support.matrices import long_chain, long_chain_log_success, random_chain, widened

QUESTION = 'P=? [F "success"]'
PATIENCE = 120
#: States, moves from each, and the chance that a step leaves the chain.
RANDOM = [
    (100_000, 4, 0.01),
    (100_000, 2, 0.01),
    (100_000, 8, 0.01),
    (100_000, 3, 0.003),
    (600_000, 4, 0.02),
]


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


def against_storm(folder, name, chain, times_faster):
    model = storm_model(folder, chain)
    ours, answer = timed(lambda: umlrel.solve_chain(*chain))
    theirs, expected = timed(lambda: storm(model), 2)
    assert answer.reliability.lower == close(expected, 2e-6) and answer.error_bound <= 1e-9
    return Ratio(name, ours, theirs, 1 / times_faster)


def long_chains(folder):
    for seed, (size, risk) in enumerate([(200_000, 1e-6), (300_000, 1e-9), (500_000, 1e-7)]):
        chain = long_chain(size, risk, seed)
        exact = math.exp(long_chain_log_success(chain[2]))
        assert umlrel.solve_chain(*chain).reliability.lower == close(exact, 1e-9)
        yield against_storm(folder, f"{size:,} states", chain, 1.5)


def random_chains(folder):
    for seed, (size, degree, exits) in enumerate(RANDOM):
        name = f"{size:,} states of degree {degree}, exits of {exits}"
        yield against_storm(folder, name, random_chain(size, exits, degree, seed), 3)


def interval_chains(folder):
    modes = stormpy.UncertaintyResolutionMode
    for seed, (degree, width) in enumerate([(4, 0.1), (3, 0.02), (6, 0.05)]):
        lower, upper = widened(random_chain(10**4, degree=degree, seed=seed), width)
        model = storm_model(folder, lower, upper)
        ours, answer = timed(partial(umlrel.solve_chain, *lower, upper=upper), 2)
        least, most = (
            timed(partial(storm, model, uncertainty_resolution_mode=mode), 2)
            for mode in (modes.MINIMIZE, modes.MAXIMIZE)
        )
        # Storm gives no guarantee on interval chains.
        assert ends(answer.reliability) == close([least[1], most[1]], 1e-3)
        yield Ratio(f"degree {degree}, within {width:.0%}", ours, least[0] + most[0], 1 / 2)


def rare_exits(folder):
    """Storm's default does not finish, so it is stopped once it has taken `PATIENCE` times ours."""
    unsound, sound = [], []
    for seed, (degree, exits) in enumerate([(4, 1e-5), (3, 1e-6), (6, 1e-5)]):
        name = f"degree {degree}, exits of {exits}"
        chain = random_chain(10**5, exits, degree, seed)
        model = storm_model(folder, chain)
        ours, answer = timed(partial(umlrel.solve_chain, *chain))
        theirs, expected = timed(partial(storm, model, environment=stormpy.Environment()), 2)
        assert answer.reliability.lower == close(expected, 1e-6) and answer.error_bound <= 1e-9
        unsound.append(Ratio(name, ours, theirs, math.inf))
        theirs, expected = within(PATIENCE * ours, partial(storm, model))
        stopped = "; Storm was stopped" if expected is None else ""
        sound.append(Ratio(name + stopped, ours, theirs, 1 / 100))
    work = "rare exits, 1e5 states, against Storm without its guarantee"
    yield from median_and_worst(unsound, work)
    yield from median_and_worst(sound, "the same against Storm's default")


def measure(folder):
    yield from median_and_worst(long_chains(folder), "long chains with small loops, against Storm")
    yield from median_and_worst(random_chains(folder), "random chains, against Storm")
    work = "interval probabilities, 1e4 states, both ends, against Storm"
    yield from median_and_worst(interval_chains(folder), work)
    yield from rare_exits(folder)
