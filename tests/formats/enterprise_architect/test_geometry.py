"""One drawing gives one figure, in XMI 1.1, in XMI 2 and in the project itself."""

import random

import pytest

import umlrel
from tests.formats.enterprise_architect.drawings import (
    Frame,
    Lane,
    Message,
    Step,
    activity_qea,
    activity_xmi1,
    activity_xmi2,
    sequence_qea,
    sequence_xmi1,
    sequence_xmi2,
)
from tests.support import close
from tests.support.papyrus import memory

sequences = pytest.mark.parametrize("export", [sequence_xmi1, sequence_xmi2, sequence_qea])
activities = pytest.mark.parametrize("export", [activity_xmi1, activity_xmi2, activity_qea])


def analysed(content):
    model = memory("model.qea" if isinstance(content, bytes) else "model.xml", content)
    return umlrel.analyze(model, probabilities_from="guard", default_reliability=1)


def figure(analysis):
    (result,) = analysis.results
    return result.reliability.lower


def said(analysis, *codes):
    return " | ".join(note.message for note in analysis.diagnostics if note.code in codes)


def optional(name, box, chance=0.5, operator="opt"):
    _, top, _, bottom = box
    return Frame(name, operator, box, ((chance, bottom - top),))


# Frames

#: Its operands meet at y = 200.
CHOICE = Frame("choice", "alt", (50, 100, 400, 400), ((0.25, 100), (0.75, 200)))
UPPER = 0.25 * 0.6 + 0.75
LOWER = 0.25 + 0.75 * 0.6


@sequences
@pytest.mark.parametrize(
    ("y", "expected"),
    [(99, 0.6), (100, UPPER), (199, UPPER), (200, LOWER), (400, LOWER), (401, 0.6)],
)
def test_a_message_on_a_border_is_in_the_lower_operand(export, y, expected):
    analysis = analysed(export([Message("ask", 0.6, y)], [CHOICE]))
    assert figure(analysis) == close(expected)
    assert not said(analysis, "export-doubtful")


@sequences
@pytest.mark.parametrize(
    ("span", "expected"), [((600, 400), UPPER), ((600, 401), 0.6), ((0, 50), UPPER), ((0, 49), 0.6)]
)
def test_reaching_into_a_frame_is_enough(export, span, expected):
    assert figure(analysed(export([Message("ask", 0.6, 150, span)], [CHOICE]))) == close(expected)


@sequences
def test_a_frame_may_start_left_of_the_page(export):
    frame = optional("maybe", (-200, 100, 150, 200))
    analysis = analysed(export([Message("ask", 0.6, 150, (20, 120))], [frame]))
    assert figure(analysis) == close(0.5 * 0.6 + 0.5)


@sequences
def test_a_frame_inside_an_operand_is_not_doubted(export):
    inner = optional("maybe", (60, 199, 390, 402))  # over the lines by a pixel or two
    analysis = analysed(export([Message("ask", 0.6, 250)], [CHOICE, inner]))
    assert figure(analysis) == close(0.25 + 0.75 * (0.5 * 0.6 + 0.5))
    assert not said(analysis, "export-doubtful")


@sequences
def test_a_frame_across_a_border_is_where_its_middle_is(export):
    inner = optional("maybe", (60, 180, 390, 300))
    analysis = analysed(export([Message("ask", 0.6, 250)], [CHOICE, inner]))
    assert figure(analysis) == close(0.25 + 0.75 * (0.5 * 0.6 + 0.5))
    assert "'maybe' is only partly inside" in said(analysis, "export-doubtful")


@sequences
def test_of_frames_that_overlap_the_smallest_holds_a_message(export):
    small = optional("small", (50, 100, 400, 200), chance=0.25)
    large = optional("large", (50, 180, 400, 400), chance=0.75)
    analysis = analysed(export([Message("ask", 0.6, 190)], [small, large]))
    assert figure(analysis) == close(0.25 * 0.6 + 0.75)
    assert "frames overlap around 'ask'" in said(analysis, "export-doubtful")


@sequences
def test_a_frame_exactly_on_another_is_doubted(export):
    frames = [optional(name, (50, 100, 400, 200)) for name in ("one", "other")]
    analysis = analysed(export([Message("ask", 0.6, 150)], frames))
    assert "frames overlap around 'ask'" in said(analysis, "export-doubtful")


@sequences
def test_the_last_operand_takes_up_what_a_resized_frame_has_gained(export):
    resized = CHOICE._replace(box=(50, 100, 400, 403))
    analysis = analysed(export([Message("ask", 0.6, 402)], [resized]))
    assert figure(analysis) == close(LOWER)
    assert "the operands of 'choice'" in said(analysis, "export-doubtful")


@sequences
def test_numbers_decide_the_order_of_messages(export):
    # `early` is drawn above the break, but is numbered after `late`, which is drawn below it.
    messages = [Message("stop", 0.9, 250), Message("late", 0.8, 400), Message("early", 0.6, 100)]
    analysis = analysed(export(messages, [optional("exit", (50, 200, 400, 300), 0.25, "break")]))
    assert figure(analysis) == close(0.25 * 0.9 + 0.75 * 0.8 * 0.6)
    assert "numbered" in said(analysis, "export-doubtful")


def random_frame(rng, name, box):
    _, top, _, bottom = box
    chance = rng.randint(1, 9) / 10
    if rng.random() < 0.5:
        return optional(name, box, chance, rng.choice(["opt", "break"]))
    upper = rng.randrange(50, bottom - top + 1, 50)
    return Frame(name, "alt", box, ((chance, upper), ("else", bottom - top - upper)))


def random_boxes(rng, count):
    """Different ones, on a coarse grid, so that borders and ties are common."""
    boxes = {}
    while len(boxes) < count:
        left, top = rng.randrange(-100, 300, 100), rng.randrange(50, 300, 50)
        boxes[left, top, left + rng.choice([200, 400]), top + rng.choice([100, 200, 400])] = None
    return list(boxes)


@pytest.mark.parametrize("seed", range(30))
def test_any_sequence_diagram_has_one_figure(seed):
    rng = random.Random(seed)
    messages = []
    for number, y in enumerate(rng.sample(range(50, 600, 50), 6)):
        span = rng.sample(range(0, 600, 100), 2)
        messages.append(Message(f"m{number}", rng.randint(50, 99) / 100, y, span))
    boxes = random_boxes(rng, 3)
    frames = [random_frame(rng, f"f{number}", box) for number, box in enumerate(boxes)]
    first = analysed(sequence_xmi1(messages, frames))
    second = analysed(sequence_xmi2(messages, frames))
    assert figure(first) == close(figure(second))
    assert figure(first) == close(figure(analysed(sequence_qea(messages, frames))))


# Partitions

DESK = Lane("Desk", 0.9, (0, 0, 200, 400))
STORE = Lane("Store", 0.6, (200, 0, 400, 400))


def step_at(x, y=100, owner="", name="pack"):
    return Step(name, (x - 20, y - 10, x + 20, y + 10), owner)


@activities
@pytest.mark.parametrize(("x", "expected"), [(199, 0.9), (200, 0.6), (399, 0.6), (400, 1)])
def test_a_step_on_a_border_is_in_the_right_partition(export, x, expected):
    assert figure(analysed(export([step_at(x)], [DESK, STORE]))) == close(expected)


@activities
def test_the_drawn_partition_wins_over_the_owner_and_is_reported(export):
    analysis = analysed(export([step_at(100, owner="Store")], [DESK, STORE]))
    assert figure(analysis) == close(0.9)
    assert "the diagram is followed" in said(analysis, "export-recovered")


@activities
@pytest.mark.parametrize("x", [300, 500])
def test_the_owner_stands_where_the_drawing_does_not_contradict_it(export, x):
    analysis = analysed(export([step_at(x, owner="Store")], [DESK, STORE]))
    assert figure(analysis) == close(0.6)
    assert not said(analysis, "export-recovered", "export-doubtful")


@activities
@pytest.mark.parametrize(("own", "expected"), [(0.8, 0.8), (None, 0.9)])
def test_an_inner_partition_wins_over_the_outer_one_that_owns_the_step(export, own, expected):
    till = Lane("Till", own, (50, 50, 150, 150), owner="Desk")
    analysis = analysed(export([step_at(100, owner="Desk")], [DESK, till]))
    assert figure(analysis) == close(expected)
    assert "the diagram is followed" in said(analysis, "export-recovered")


@activities
def test_of_partitions_that_cross_the_smallest_counts(export):
    night = Lane("Night", 0.7, (0, 50, 400, 150))
    analysis = analysed(export([step_at(100, owner="Desk")], [DESK, night]))
    assert figure(analysis) == close(0.7)
    several = said(analysis, "export-recovered", "partition-several")
    assert "partitions 'Night' and 'Desk'; the first counts" in several


@activities
def test_an_interruptible_region_that_is_only_drawn_around_a_step_is_reported(export):
    region = Lane("Cancel", None, (50, 50, 150, 150), kind="InterruptibleActivityRegion")
    analysis = analysed(export([step_at(100, owner="Desk")], [DESK, region]))
    assert figure(analysis) == close(0.9)
    assert "'Cancel'" in said(analysis, "export-doubtful", "interruption-ignored")


@pytest.mark.parametrize("seed", range(30))
def test_any_activity_has_one_figure(seed):
    rng = random.Random(seed)
    lanes = []
    owners = [""]
    for number, box in enumerate(random_boxes(rng, 4)):
        reliability = rng.choice([None, 0.9 - number / 10, 0.95 - number / 10])
        lanes.append(Lane(f"lane{number}", reliability, box, owner=rng.choice(["", *owners])))
        owners.append(lanes[-1].name)
    steps = []
    for number in range(5):
        x, y = rng.randrange(0, 500, 100), rng.randrange(50, 500, 50)
        steps.append(step_at(x, y, rng.choice(owners), name=f"step{number}"))
    first = analysed(activity_xmi1(steps, lanes))
    second = analysed(activity_xmi2(steps, lanes))
    assert figure(first) == close(figure(second))
    assert figure(first) == close(figure(analysed(activity_qea(steps, lanes))))
