"""The real Mermaid reads what umlrel has annotated, and finds in it what it found before.

MERMAID_PEER names a folder in which `npm install mermaid@11.17.2 jsdom@24.1.3` has been run.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.formats.mermaid.corpus import DIAGRAMS, blocks

PEER = os.environ.get("MERMAID_PEER")
pytestmark = pytest.mark.skipif(not PEER, reason="MERMAID_PEER does not name the real Mermaid")

#: Each ends in a way that a line added after it could upset, or has names that a caption needs.
AWKWARD = [
    "sequenceDiagram\nWeb shop->>ray-1: get;",
    "sequenceDiagram\nactor U as The user\nrect rgb(1, 2, 3)\nU->>S: a # comment\nend",
    'sequenceDiagram\nparticipant D@{ "type": "database" }\nD->>D: a\n%% umlrel: prob = [0.8, 0.9]',
    'sequenceDiagram\nparticipant "Shop"\n"Shop"->>Bank#35;1: a',
    "sequenceDiagram\nA->>B: a\ncreate participant C\nB->>C: b\ndestroy C\nC-->>B: c",
    "sequenceDiagram\nactor End user as User\nUser->>B: a\nparticipant X %% unused",
    "---\ntitle: Pay\numlrel:\n  share: 100%\n---\nsequenceDiagram\nA->>B: a",
    "stateDiagram\n[*] --> Up(warm)\nUp(warm) --> [*]\nnote left of Up(warm)\nwarm\nend note",
    'stateDiagram-v2\nstate "On air" as On {\n[*] --> a\na --> [*]\n}\n[*] --> On\nOn --> [*]',
    "stateDiagram-v2\n[*] --> A\nA : Busy\nA --> [*]\nclassDef red fill:#f00;",
    "stateDiagram-v2\n[*] --> A\nA --> c\nstate c <<choice>>\nc --> [*]",
    "graph TD;A-->Q{Q};Q-->|90%|B;Q-->C;",
    "flowchart LR\nsubgraph S\nA --> Q{Q} --> B & C\nend",
    "flowchart\nA --> Q{Q} --> B & C\nstyle A fill:#f00;",
    "flowchart\nA --> Q{Q} --> B & C\nclick A callback",
    "swimlane-beta LR\nsubgraph Clerk\nA --> Q{Q} --> B & C\nend",
]


def real_mermaid(diagrams):
    script = Path(__file__).with_name("real_mermaid.mjs")
    text = json.dumps(diagrams)
    done = subprocess.run(["node", script, PEER], input=text, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def documents(folder):
    """Ours, and those of the public corpus where that is at hand."""
    for number, diagram in enumerate(AWKWARD):
        path = folder / f"awkward-{number}.md"
        path.write_text(f"```mermaid\n{diagram}\n```\n", "utf-8")
        yield path
    for number, path in enumerate(sorted(DIAGRAMS.glob("mermaid/*/*"))):
        yield Path(shutil.copy(path, folder / f"{number}-{path.name}"))


def without_caption(found):
    """A flowchart's caption is an empty subgraph."""
    if "subgraphs" in found:
        found["subgraphs"] = [each for each in found["subgraphs"] if each[0] != "umlrel_result"]
    return found


def test_annotated_diagrams_are_the_same_to_mermaid(run, tmp_path):
    before = []
    after = []
    for path in documents(tmp_path):
        plain = blocks(path.read_text("utf-8"))
        options = ["--in-place", "--caption", "--flowcharts", "--default-reliability", "0.99"]
        run("annotate", path, *options)
        for old, new in zip(plain, blocks(path.read_text("utf-8")), strict=True):
            assert new != old or not path.name.startswith("awkward"), old
            if new != old:
                assert "%%> umlrel result" in new and "(umlrel)" in new
                before.append(old)
                after.append(new)

    found = real_mermaid(before + after)
    for text, old, new in zip(after, found, found[len(before) :], strict=False):
        assert new["kind"] != "refused", text
        assert without_caption(new) == old, text
