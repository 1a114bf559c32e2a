"""Deals many small tasks out to a pool's workers, a hand at a time.

A worker that waited for the parent after each task would leave its core idle, and the parent
would take a core from the others.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any

from umlrel.pipeline.workers import Answer, Pool

_LARGEST_HAND = 32
#: Hands shrink towards the end, so that the workers finish together: each leaves so many more.
_HANDS_PER_WORKER = 2


def dealt(
    function: Callable[[Any], Any], tasks: Sequence[Any], size: int, seconds: float | None
) -> Iterator[tuple[int, Answer]]:
    """Each task's number and answer, from `size` processes. Each task may take `seconds`."""
    waiting = deque(range(len(tasks)))
    hands: dict[Future[list[Answer]], list[int]] = {}
    # The pool closes first, so that an interrupt does not wait for the tasks under way.
    with ThreadPoolExecutor(size) as threads, Pool(size) as pool:
        while waiting or hands:
            while waiting and len(hands) < size:
                count = min(len(waiting) // (_HANDS_PER_WORKER * size), _LARGEST_HAND) or 1
                hand = [waiting.popleft() for _ in range(count)]
                calls = [(tasks[number],) for number in hand]
                hands[threads.submit(pool.run_first, function, calls, seconds)] = hand
            for future in wait(hands, return_when=FIRST_COMPLETED).done:
                hand, answers = hands.pop(future), future.result()
                waiting.extendleft(reversed(hand[len(answers) :]))
                yield from zip(hand, answers, strict=False)
