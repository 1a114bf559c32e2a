"""Random nested behaviours, their exact reliability, and their drawings."""

from fractions import Fraction
from itertools import count


def random_tree(rng, depth, kinds=("series", "choice", "parallel", "while")):
    """('step', reliability), or (kind, probability, first, second)."""
    if depth == 0 or rng.random() < 0.15:
        failure = Fraction(rng.randint(1, 30), 100)
        return ("step", 1 - failure)
    parts = [random_tree(rng, depth - 1, kinds) for _ in range(2)]
    return (rng.choice(kinds), Fraction(rng.randint(1, 7), 10), *parts)


def with_failures_scaled(tree, factor):
    if tree[0] == "step":
        return ("step", 1 - (1 - tree[1]) * factor)
    return (*tree[:2], *(with_failures_scaled(part, factor) for part in tree[2:]))


def exact(tree):
    if tree[0] == "step":
        return tree[1]
    kind, p, first, second = *tree[:2], exact(tree[2]), exact(tree[3])
    if kind == "choice":
        return p * first + (1 - p) * second
    return (1 - p) / (1 - p * first) * second if kind == "while" else first * second


def written(number):
    return f"{number.numerator}/{number.denominator}"


def draw_activity(model, tree, rng):
    """Forks, joins and merges are drawn, or left to the actions, at random."""
    activity, serial = model.activity(), count()

    def node(symbol, may_be_action=False):
        if may_be_action and rng.random() < 0.5:
            return step(Fraction(1))
        return f"{symbol}{next(serial)}"

    def step(reliability):
        name = f"a{next(serial)}"
        activity[name].tag(reliability=written(reliability))
        return name

    def draw(tree):
        if tree[0] == "step":
            return (step(tree[1]),) * 2
        kind, p, first, second = *tree[:2], draw(tree[2]), draw(tree[3])
        if kind == "series":
            activity.edge(first[1], second[0])
            return first[0], second[1]
        split, meet = (node(symbol, True) for symbol in ("<>" if kind == "parallel" else "?&"))
        activity.edge(split, first[0], None if kind == "parallel" else written(p))
        activity.edge(split, second[0])
        activity.edge(first[1], meet)
        if kind == "while":
            activity.edge(meet, split)
            return meet, second[1]
        activity.edge(second[1], meet)
        return split, meet

    entry, last = draw(tree)
    activity.flow(f"* {entry}", f"{last} .")
    return activity


def draw_sequence(container, tree):
    if tree[0] == "step":
        container.send(None, "Worker").tag(reliability=written(tree[1]))
        return
    kind, p, *parts = tree
    if kind == "while":
        places = container.combined("loop", written(p)), container
    else:
        operator = {"series": "strict", "parallel": "par", "choice": "alt"}[kind]
        places = container.combined(operator, written(p) if kind == "choice" else None, None)
    for place, part in zip(places, parts, strict=True):
        draw_sequence(place, part)
