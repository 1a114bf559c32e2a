"""Tasks that share a hand still stand or fall alone."""

import os
import time

from umlrel.pipeline.dealing import dealt
from umlrel.pipeline.workers import Pool


def act(task):
    if task == "die":
        os._exit(3)
    if task == "raise":
        raise ValueError(task)
    if task == "starve":
        raise MemoryError
    time.sleep(task)


def test_each_task_of_a_hand_has_its_own_time_limit_and_fate():
    tasks = [0, "raise", 0, "die", 0, 600, *[0] * 20]  # the first hand has half of them
    answers = list(dealt(act, tasks, size=1, seconds=2))
    assert [number for number, _ in answers] == list(range(len(tasks)))
    failed = {number: answer.value.reason for number, answer in answers if not answer.returned}
    assert failed == {1: "crash", 3: "crash", 5: "timeout"}


def test_a_task_that_runs_out_of_memory_costs_its_hand_nothing():
    answers = dict(dealt(act, [0, "starve", *[0] * 8], size=1, seconds=None))
    assert answers.pop(1).value.reason == "memory"
    assert [answer.returned for answer in answers.values()] == [True] * 9


def test_a_worker_hands_back_what_it_has_not_begun_when_its_turn_is_over():
    with Pool(1) as pool:
        assert len(pool.run_first(time.sleep, [(0,), (0.6,), (0,), (0,)], None)) < 4
        assert pool.run(abs, -2) == 2
