"""Seeded block diagrams, as lists of gates that any solver can be given whole."""

import json
import random


class Structure:
    """Leaves are numbered from 0. Gate n is known as `~n`, and the last gate is the system."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.values = []
        #: How many of its inputs each needs, and those inputs.
        self.gates = []
        #: The same system as a graph from "in" to "out" with a leaf at each node, if it is one.
        self.edges = []

    def leaf(self, most_risk=0.01):
        self.values.append(round(1 - self.rng.uniform(0.1, 1) * most_risk, 6))
        return len(self.values) - 1

    def vote(self, required, inputs):
        self.gates.append((required, list(inputs)))
        return ~(len(self.gates) - 1)

    def series(self, inputs):
        return self.vote(len(inputs), inputs)

    def parallel(self, inputs):
        return self.vote(1, inputs)

    def numbered_gates(self):
        """As `solve_blocks` takes them."""
        first = len(self.values)
        return [
            (required, [node if node >= 0 else first + ~node for node in inputs])
            for required, inputs in self.gates
        ]

    def text(self):
        def name(node):
            return f"C{node}" if node >= 0 else f"G{~node}"

        blocks = {}
        for number, (required, inputs) in enumerate(self.gates):
            vote = {"required": required, "blocks": list(map(name, inputs))}
            blocks[name(~number)] = {"k_of_n": vote}
        _, system = blocks.popitem()
        return text_model(self.values, system, blocks=blocks)


def text_model(values, system, **sections):
    components = {f"C{number}": value for number, value in enumerate(values)}
    return json.dumps({"components": components, **sections, "scenarios": {"S": system}}, indent=1)


def bridges(seed, size):
    """In series, each as its four paths."""
    made = Structure(seed)
    parts, ends = [], ["in"]
    while len(made.values) < size:
        a, b, c, d, e = (made.leaf() for _ in range(5))
        paths = [made.series(path) for path in ([a, d], [b, e], [a, c, e], [b, c, d])]
        parts.append(made.parallel(paths))
        made.edges += [(a, d), (b, e), (a, c), (b, c), (c, d), (c, e)]
        for end in ends:
            made.edges += [(end, a), (end, b)]
        ends = [d, e]
    made.edges += [(end, "out") for end in ends]
    made.series(parts)
    return made


def nests(seed, size):
    """Subsystems in series, each a random nest of votes that uses some leaves more than once."""
    made = Structure(seed)
    rng = made.rng

    def nest(depth, own):
        if not depth:
            return rng.choice(own)
        inputs = list({nest(depth - 1, own): None for _ in range(rng.randint(2, 4))})
        return made.vote(rng.randint(1, max(len(inputs) - 1, 1)), inputs)

    parts = []
    while len(made.values) < size:
        own = [made.leaf(0.05) for _ in range(rng.randint(6, 14))]
        parts += [nest(rng.randint(2, 3), own), made.parallel(own)]
    made.series(parts)
    return made


def supplies(seed, size):
    """Voting groups in series, whose channels draw on six supplies that all share."""
    made = Structure(seed)
    rng = made.rng
    shared = [made.leaf() for _ in range(6)]
    groups = []
    while len(made.values) < size:
        feeds = rng.sample(shared, rng.randint(2, 4))
        channels = [made.series([made.leaf(), feed]) for feed in feeds]
        groups.append(made.vote(rng.randint(1, len(channels) - 1), channels))
    made.series(groups)
    return made


def tangle(seed, layers, width):
    """A network of one-way links, some of which skip a layer. Also its links, by leaf."""
    made = Structure(seed)
    rng = made.rng
    links = []
    reached = {}
    rows = [["in"]]

    def join(junction, sources):
        ways = []
        for source in sources:
            link = made.leaf(0.2)
            links.append((source, junction))
            ways.append(link if source == "in" else made.series([reached[source], link]))
        reached[junction] = made.parallel(ways)

    for layer in range(layers):
        row = [f"J{layer}.{place}" for place in range(width)]
        above = rows[-1]
        for place, junction in enumerate(row):
            sources = [above[place % len(above)], rng.choice(above), rng.choice(above)]
            if len(rows) > 2 and rng.random() < 0.2:
                sources.append(rng.choice(rows[-2]))
            join(junction, dict.fromkeys(sources))
        rows.append(row)
    join("out", rows[-1])
    return made, links
