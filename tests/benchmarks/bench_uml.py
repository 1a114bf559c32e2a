"""Start-up on a small model."""

from functools import partial

from tests.benchmarks.harness import BARE_IMPORTS, Ratio, command, in_turns, python
from tests.support import CORPUS, SAMPLES


def measure(folder):
    small = CORPUS / "uml" / "papyrus" / "qascad_travel_management.uml"
    small = small if small.exists() else SAMPLES / "shop.uml"
    ours, bare = in_turns(partial(command, "analyze", small), partial(python, *BARE_IMPORTS), 20)
    yield Ratio(
        f"{small.name}, whole process, against the bare imports", ours.seconds, bare.seconds, 1.5
    )
