"""`python -m tests.benchmarks [NAME...]` runs the benchmarks, and exits with 1 if one
misses its target.
"""

import compileall
import sys
import tempfile
from importlib import import_module
from pathlib import Path

# Installing a wheel compiles it. A checkout must not be timed compiling itself.
compileall.compile_dir(Path(__file__).parents[2] / "umlrel", quiet=1)
available = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)
missed = False
for name in sys.argv[1:] or available:
    with tempfile.TemporaryDirectory() as folder:
        for work, ours, peer, target, unit in import_module(
            f"tests.benchmarks.bench_{name}"
        ).measure(Path(folder)):
            verdict = "ok" if ours / peer <= target else "MISSED"
            missed |= verdict != "ok"
            print(
                f"{work}: {ours:.3g} {unit} / {peer:.3g} {unit} "
                f"= {ours / peer:.3g} (at most {target:g}) {verdict}",
                flush=True,
            )
sys.exit(missed)
