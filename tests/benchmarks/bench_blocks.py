"""Block diagrams of three seeded shapes, and a tangled network, with the whole structure to all.

In one process, umlrel and relibmss get the same gates, and RePyability the same system as a graph.
As whole processes, `analyze` reads the text model, and SCRAM the fault tree exported from it.
"""

import json
import math
import shutil
import subprocess
from functools import partial

import numpy as np
import relibmss
from lxml import etree
from repyability import RBD

import umlrel
from tests.benchmarks import block_models
from tests.benchmarks.harness import Ratio, command, median_and_worst, timed, within
from tests.support import close
from umlrel.solve.blame import Part
from umlrel.solve.blocks import solve_blocks
from umlrel.solve.diagrams import combined_diagram, diagram_of
from umlrel.solve.truth_tables import small_diagram

SIZES = {block_models.bridges: 10_000, block_models.nests: 3000, block_models.supplies: 400}
SEEDS = (1, 2, 3)
#: Whole processes get smaller diagrams, since exporting takes as long as analysing.
MOST_IN_A_FILE = 1000
#: Seconds, after which a peer is stopped.
PATIENCE = 10


def ours(values, gates):
    diagram_of.cache_clear()
    combined_diagram.cache_clear()
    small_diagram.cache_clear()
    return solve_blocks([Part(value, 1 - value) for value in values], gates).success


def by_relibmss(values, gates):
    system = relibmss.BSS()
    nodes = [system.defvar(f"x{number}") for number in range(len(values))]
    for required, inputs in gates:
        parts = [nodes[node] for node in inputs]
        if required == len(parts):
            nodes.append(system.And(parts))
        elif required == 1:
            nodes.append(system.Or(parts))
        else:
            nodes.append(system.kofn(required, parts))
    chances = {f"x{number}": value for number, value in enumerate(values)}
    return system.getbdd(nodes[-1]).prob(chances)


def by_repyability(values, edges):
    return float(np.ravel(RBD(edges).system_probability(dict(enumerate(values))))[0])


def against(peer, name, our_time, answer):
    their_time, expected = within(PATIENCE, peer)
    if expected is None:
        return Ratio(f"{name}; the peer was stopped", our_time, their_time, 1)
    assert answer == close(expected, 1e-9)
    return Ratio(name, our_time, their_time, 1)


def against_scram(folder, name, text, answer):
    """SCRAM lists only the cut sets of one event, which is the least that it can be asked for."""
    (model := folder / "blocks.yaml").write_text(text)
    analysis = command("analyze", model, "--format", "json", repeats=1)
    assert json.loads(analysis.output)["results"][0]["reliability"]["lower"] == close(answer, 1e-9)
    umlrel.export(model, "open-psa", tree := folder / "tree.xml")
    scram = ["scram", "--bdd", "--probability", "1", "-l", "1", tree]
    try:
        seconds, done = timed(
            partial(subprocess.run, scram, capture_output=True, check=True, timeout=PATIENCE), 1
        )
    except subprocess.TimeoutExpired:
        return Ratio(f"{name}; SCRAM was stopped", analysis.seconds, PATIENCE, math.inf)
    (top,) = etree.fromstring(done.stdout).iter("sum-of-products")
    # SCRAM 0.16.2 is off by 7e-5 on the nests. Enumerating the exported tree gives our figure.
    assert float(top.get("probability")) == close(1 - answer, 1e-4)
    return Ratio(name, analysis.seconds, seconds, math.inf)


def in_one_process():
    relib, repy = [], []
    for shape, size in SIZES.items():
        for seed in SEEDS:
            made = shape(seed, size)
            name = f"{size:,} blocks as {shape.__name__}"
            gates = made.numbered_gates()
            seconds, answer = within(PATIENCE, partial(ours, made.values, gates))
            relib.append(against(partial(by_relibmss, made.values, gates), name, seconds, answer))
            if made.edges:
                peer = partial(by_repyability, made.values, made.edges)
                repy.append(against(peer, name, seconds, answer))
    yield from median_and_worst(relib, "block diagrams against relibmss")
    yield from median_and_worst(repy, "block diagrams against RePyability")


def as_processes(folder):
    for shape, size in SIZES.items():
        made = shape(SEEDS[0], min(size, MOST_IN_A_FILE))
        name = f"{len(made.values):,} blocks as {shape.__name__}"
        yield against_scram(folder, name, made.text(), ours(made.values, made.numbered_gates()))


def network(folder, has_scram):
    """umlrel gets the links, and relibmss the gates that say which junctions are reached.

    The fault tree of a network follows umlrel's decision diagram, so SCRAM starts from that.
    """
    made, links = block_models.tangle(seed=1, layers=50, width=4)
    name = f"a tangled network of {len(links):,} links"
    numbers = {"in": 0, "out": 1}
    for _, end in links:
        numbers.setdefault(end, len(numbers))
    rule = tuple((numbers[start], numbers[end], False) for start, end in links)
    seconds, answer = timed(partial(ours, made.values, [(rule, range(len(links)))]), 1)
    peer = partial(by_relibmss, made.values, made.numbered_gates())
    as_links = against(peer, f"{name}, against relibmss", seconds, answer)
    yield as_links
    seconds, as_gates = timed(partial(ours, made.values, made.numbered_gates()), 1)
    assert as_gates == close(answer, 1e-9)
    yield as_links._replace(work="the same as gates on both sides", ours=seconds)
    if has_scram:
        written = []
        for number, (start, end) in enumerate(links):
            written.append({"from": start, "to": end, "block": f"C{number}"})
        system = {"network": {"from": "in", "to": "out", "links": written}}
        text = block_models.text_model(made.values, system)
        yield against_scram(folder, f"{name}, against SCRAM", text, answer)


def measure(folder):
    has_scram = shutil.which("scram") is not None
    yield from in_one_process()
    if has_scram:
        yield from median_and_worst(as_processes(folder), "block diagrams against SCRAM")
    else:
        print("SCRAM is not installed, so it is left out")
    yield from network(folder, has_scram)
