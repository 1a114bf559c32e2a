"""Seeded random exports that are all behaviour.

Each function makes about `size` XML elements. It returns the model, and the exact reliability of
each of its scenarios if the default is `R`.
"""

from tests.benchmarks.models import R
from tests.support.papyrus import Model

COMPONENTS = 50


def activities(rng, size, count, valued=False):
    """With `valued`, each action lies in the partition of a component that has a value."""
    model = Model()
    given = _components(model, rng) if valued else {}
    expected = {}
    for number in range(count):
        activity = model.activity(f"Run {number}")
        expected[f"Run {number}"] = _fill_activity(activity, rng, size // count, given)
    return model, expected


def _components(model, rng):
    given = {f"C{number}": 1 - rng.randint(1, 9) / 10**6 for number in range(COMPONENTS)}
    for name, reliability in given.items():
        model.component(name, reliability)
    return given


def _fill_activity(activity, rng, size, given):
    lanes = {}

    def action():
        name = f"Step {len(activity.nodes)}"
        node = activity.node(name)
        if not given:
            return node, R
        component = rng.choice(list(given))
        if component not in lanes:
            represents = activity.model.components[component]
            lanes[component] = activity.partition(component, represents=represents)
        node.attributes["inPartition"] = lanes[component]
        return node, given[component]

    last, reliability = activity.node("*"), 1.0
    while len(activity.children) < size:
        block = rng.choice([_line, _line, _fork, _decision, _cycle])
        last, factor = block(activity, last, action, rng)
        reliability *= factor
    activity.edge(last, ".")
    return reliability


def _control(activity, uml_type):
    return activity.add("node", uml_type)


def _line(activity, last, action, rng):
    reliability = 1.0
    for _ in range(rng.randint(1, 5)):
        node, factor = action()
        activity.edge(last, node)
        last, reliability = node, reliability * factor
    return last, reliability


def _fork(activity, last, action, rng):
    fork, join = _control(activity, "ForkNode"), _control(activity, "JoinNode")
    activity.edge(last, fork)
    reliability = 1.0
    for _ in range(rng.randint(2, 3)):
        end, factor = _line(activity, fork, action, rng)
        activity.edge(end, join)
        reliability *= factor
    return join, reliability


def _decision(activity, last, action, rng):
    decision, merge = _control(activity, "DecisionNode"), _control(activity, "MergeNode")
    chance = rng.randint(1, 9) / 10
    (one, of_one), (other, of_other) = action(), action()
    activity.edge(last, decision)
    activity.edge(decision, one, chance)
    activity.edge(decision, other)
    activity.edge(one, merge)
    activity.edge(other, merge)
    return merge, chance * of_one + (1 - chance) * of_other


def _cycle(activity, last, action, rng):
    merge, decision = _control(activity, "MergeNode"), _control(activity, "DecisionNode")
    again = rng.randint(1, 4) / 10
    activity.edge(last, merge)
    end, body = _line(activity, merge, action, rng)
    activity.edge(end, decision)
    activity.edge(decision, merge, again)
    return decision, body * (1 - again) / (1 - body * again)


def sequences(rng, size, count, valued=False):
    """Chains of calls, some of which are optional. The first sender executes once too."""
    model = Model()
    given = _components(model, rng) if valued else {}
    names = [f"C{number}" for number in range(COMPONENTS)]
    expected = {}
    for number in range(count):
        talk = model.interaction(f"Talk {number}")
        sender = rng.choice(names)
        reliability = given.get(sender, R)
        for step in range(size // count // 3):
            receiver = rng.choice([name for name in names if name != sender])
            chance = rng.randint(1, 9) / 10 if step and rng.random() < 0.05 else 1
            fragments = talk if chance == 1 else talk.combined("opt", chance)
            fragments.send(sender, receiver, f"call {step}")
            reliability *= 1 - chance * (1 - given.get(receiver, R))
            sender = receiver if chance == 1 else sender
        expected[f"Talk {number}"] = reliability
    return model, expected


def machines(rng, size, count, valued=False):
    """Lines of states, some of which a choice may skip. With `valued`, a tenth have a value."""
    model = Model()
    expected = {}
    for number in range(count):
        region = model.state_machine(f"Life {number}")
        last, reliability = "*", 1.0
        while len(region.children) < size // count:
            state, own = f"State {len(region.nodes)}", R
            if valued and rng.random() < 0.1:
                own = 1 - rng.randint(1, 9) / 10**6
                region.node(state).tag(reliability=own)
            if rng.random() < 0.1:
                chance = rng.randint(1, 9) / 10
                choice, after = f"?Need {state}", f"After {state}"
                region.edge(last, choice)
                region.edge(choice, state, chance)
                region.edge(choice, after)
                region.edge(state, after)
                last, reliability = after, reliability * (1 - chance * (1 - own)) * R
            else:
                region.edge(last, state)
                last, reliability = state, reliability * own
        region.edge(last, ".")
        expected[f"Life {number}"] = reliability
    return model, expected
