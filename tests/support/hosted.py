"""Seeded random chains of replicated components on hosts, and their figures by plain numpy."""

import json
import math
import random
from itertools import combinations
from typing import NamedTuple

import numpy as np

import umlrel
from tests.support.papyrus import Model, memory

MTTR = 10


class Hosted(NamedTuple):
    """Component n is state n of the chain, and has a replica on each host of its pair."""

    reliabilities: list
    pairs: list
    #: For each state, the chance of each next one. The state after the last is the end.
    moves: list
    hosts: int
    #: The chance that each host is up, and then each rack that can fail.
    ups: list
    #: Hosts are numbered rack by rack.
    rack_size: int

    @property
    def has_racks(self):
        return len(self.ups) > self.hosts


def hosted(seed, components, hosts, up, placement="random", rack_size=1, racks_fail=False):
    """`placement` says where the two replicas of a component are.

    `random`: in different racks. `tiers`: in one rack, with their neighbours in the chain.
    `dealt`: in one rack, with the next component in the next rack.
    """
    rng = random.Random(seed)
    racks = hosts // rack_size
    pairs = []
    for number in range(components):
        if placement == "random":
            chosen = rng.sample(range(racks), 2)
            pairs.append([rack * rack_size + rng.randrange(rack_size) for rack in chosen])
            continue
        rack = number * racks // components if placement == "tiers" else number % racks
        pairs.append([rack * rack_size + place for place in rng.sample(range(rack_size), 2)])
    reliabilities = [round(rng.uniform(0.995, 0.9999), 4) for _ in pairs]
    ups = [round(1 - (1 - up) * rng.uniform(0.5, 1.5), 12) for _ in range(hosts)]
    if racks_fail:
        ups += [round(1 - (1 - up) / 10, 12)] * racks
    moves = [_moves(rng, state, components) for state in range(components)]
    return Hosted(reliabilities, pairs, moves, hosts, ups, rack_size)


def _moves(rng, state, count):
    """Every third state may skip a few, or go back a few."""
    if state % 3 != 1 or state >= count - 2:
        return {state + 1: 1.0}
    other = state + rng.choice([-3, -2, -1, 2, 3, 4])
    chance = rng.choice([0.1, 0.2])
    return {state + 1: 1 - chance, min(max(other, 0), count - 1): chance}


def values(design, lifetimes=False):
    """As a parameter file. With `lifetimes`, an MTTF and an MTTR give each chance of being up."""
    hosts = {}
    for number, up in enumerate(design.ups):
        hosts[f"H{number}"] = {"availability": up}
        if lifetimes:
            hosts[f"H{number}"] = {"mttf": f"{mttf_of(up)!r} h", "mttr": f"{MTTR} h"}
    components = {}
    for number, pair in enumerate(design.pairs):
        components[f"C{number}"] = {
            "reliability": design.reliabilities[number],
            "replicas": 2,
            "host": [f"H{host}" for host in pair],
        }
    return {"hosts": hosts, "components": components}


def mttf_of(up):
    return MTTR * up / (1 - up)


def as_text(design, lifetimes=False):
    """A text model, which cannot have racks."""
    assert not design.has_racks
    names = [*(f"C{state}" for state in range(len(design.moves))), "end"]
    states = {}
    for state, moves in enumerate(design.moves):
        states[names[state]] = {"next": {names[target]: moves[target] for target in moves}}
    chain = {"chain": {"start": "C0", "states": states}}
    return {"format_version": 1, **values(design, lifetimes), "scenarios": {"Run": chain}}


def as_uml(design):
    """An activity and nested nodes, without values but for the branches."""
    model = Model()
    racks = [model.node(f"H{number}") for number in range(design.hosts, len(design.ups))]
    for host in range(design.hosts):
        model.node(f"H{host}", inside=racks[host // design.rack_size] if racks else None)
    names = [*(f"a{state}" for state in range(len(design.moves))), "."]
    activity = model.activity("Run", "* a0")
    for state, moves in enumerate(design.moves):
        activity.partition(f"P{state}", names[state], model.component(f"C{state}"))
        if len(moves) == 1:
            activity.edge(names[state], names[state + 1])
            continue
        activity.edge(names[state], f"?d{state}")
        for target, chance in moves.items():
            activity.edge(f"?d{state}", names[target], chance)
    return model


def analysis_of(design, lifetimes=False, **options):
    """A function that reads the model and analyses it."""
    if not design.has_racks:
        text = json.dumps(as_text(design, lifetimes))
        return lambda: umlrel.analyze([memory("model.yaml", text)], **options)
    xml = as_uml(design).xml()
    text = json.dumps(values(design, lifetimes))
    return lambda: umlrel.analyze(
        memory("model.uml", xml), parameters=memory("values.yaml", text), **options
    )


def all_states(count):
    """A row for each host or rack, which is true in the states in which that is up."""
    return (np.arange(1 << count) >> np.arange(count)[:, None] & 1).astype(bool)


def states_with_few_down(count, most):
    blocks = []
    for size in range(most + 1):
        downs = np.array(list(combinations(range(count), size)), dtype=int)
        block = np.ones((count, math.comb(count, size)), dtype=bool)
        block[downs.T, np.arange(len(downs))] = False
        blocks.append(block)
    return np.hstack(blocks)


def chances_of(states, ups):
    chances = np.ones(states.shape[1])
    for row, up in zip(states, ups, strict=True):
        chances *= np.where(row, up, 1 - up)
    return chances


def failures_of_components(design, states):
    """For each component, its chance to fail in each state."""
    usable = states[: design.hosts]
    if design.has_racks:
        usable = usable & np.repeat(states[design.hosts :], design.rack_size, axis=0)
    failures = []
    for reliability, (one, other) in zip(design.reliabilities, design.pairs, strict=True):
        failure = 1 - reliability
        failures.append(np.where(usable[one], failure, 1) * np.where(usable[other], failure, 1))
    return failures


def failure_in(design, states):
    """That of a run in each state, by eliminating the chain from its end."""
    failing = failures_of_components(design, states)
    rows = []
    for failure, moves in zip(failing, design.moves, strict=True):
        rows.append({target: (1 - failure) * chance for target, chance in moves.items()})
    for state in reversed(range(len(rows))):
        row = rows.pop()
        row.pop(len(failing), None)
        if state in row:
            away = 1 - row.pop(state)
            row = {target: chance / away for target, chance in row.items()}
            failing[state] = failing[state] / away
        for source, moves in enumerate(rows):
            if state in moves:
                chance = moves.pop(state)
                failing[source] = failing[source] + chance * failing[state]
                for target, onward in row.items():
                    moves[target] = moves.get(target, 0) + chance * onward
    return failing[0]


def enumerated(design):
    """The failure probability, over every state of the hosts."""
    states = all_states(len(design.ups))
    return chances_of(states, design.ups) @ failure_in(design, states)


def bracket(design, most_down):
    """Bounds on the failure probability, from the states with so many hosts or racks down."""
    states = states_with_few_down(len(design.ups), most_down)
    lower = 0.0
    for part in np.array_split(states, states.shape[1] // 8192 + 1, axis=1):
        lower += chances_of(part, design.ups) @ failure_in(design, part)
    by_count = np.ones(1)
    for up in design.ups:
        by_count = np.convolve(by_count, [up, 1 - up])
    return lower, lower + by_count[most_down + 1 :].sum()


def mean_life(design):
    """The MTTF with `lifetimes`: the time spent in each state, times the chance of a run there."""
    states = all_states(len(design.ups))
    perfect = design._replace(reliabilities=[1.0] * len(design.pairs))
    rates = np.array([1 / mttf_of(up) for up in design.ups])
    leaving = rates @ states
    entered = np.zeros(len(leaving))
    entered[-1] = 1.0
    hours = np.zeros(len(leaving))
    for working in range(len(rates), 0, -1):
        now = np.flatnonzero(states.sum(axis=0) == working)
        hours[now] = entered[now] / leaving[now]
        for part, rate in enumerate(rates):
            sources = now[states[part, now]]
            entered[sources ^ 1 << part] += hours[sources] * rate
    return hours @ (1 - failure_in(perfect, states))
