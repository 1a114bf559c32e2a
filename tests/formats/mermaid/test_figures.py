"""What only Mermaid can draw, from the text to a figure that is worked out beside it."""

import textwrap

import pytest

import umlrel
from tests.support import close, ends

STEP = 0.9

CASES = {
    "the options of critical are alternatives": (
        """
        sequenceDiagram
        actor U
        critical up [75%]
            U->>A: a
        option down
            U->>B: b; B->>C: c
        end
        """,
        0.75 * STEP + 0.25 * STEP**2,
    ),
    "a retry": (
        """
        flowchart
        S([Start]) --> Try --> Q{Again?} -- 20% --> Try
        Q --> E([End])
        """,
        0.8 * STEP / (1 - 0.2 * STEP),
    ),
    "a fan-out that meets again runs what follows once": (
        "flowchart\nA --> B & C --> D",
        STEP**4,
    ),
    "percentages out of a box": (
        'flowchart\nA -->|"ok [70%]"| B\nA --> C --> D',
        STEP * (0.7 * STEP + 0.3 * STEP**2),
    ),
    "a bar that joins and forks": (
        "flowchart\nA --> B & C --> F@{ shape: fork } --> D & E",
        STEP**5,
    ),
    "links between subgraphs": (
        """
        flowchart
        A --> one --> two --> Z
        subgraph one; Q{Q} -->|25%| B --> C; Q --> D; end
        subgraph two; E; F; end
        """,
        STEP * (0.25 * STEP**2 + 0.75 * STEP) * STEP**2 * STEP,
    ),
    "a value in a note": (
        'flowchart\nA --> B\nN@{ shape: comment, label: "umlrel: reliability = 0.5" } -.- B',
        STEP * 0.5,
    ),
    "a requirement after the end does not make it a step": (
        "flowchart\nA --> End\nEnd\n%% umlrel: min_reliability = 0.5",
        STEP,
    ),
    "a value after a link that declares a step is the step's, on every way to it": (
        """
        flowchart
        Q{Q} -->|25%| A --> B[Pay]
        %% umlrel: reliability = 0.5
        Q --> B
        """,
        (0.25 * STEP + 0.75) * 0.5,
    ),
    "but a probability is the link's": (
        "flowchart\nQ{Q} --> A[Pay]\n%% umlrel: prob = 0.25, reliability = 0.5\nQ --> B",
        0.25 * 0.5 + 0.75 * STEP,
    ),
    "and so is any value if the link declares nothing": (
        "flowchart\nB[Pay]\nA --> B\n%% umlrel: reliability = 0.5",
        STEP * 0.5 * STEP,
    ),
    "regions": (
        """
        stateDiagram-v2
        [*] --> On
        state On {
            [*] --> a
            a --> [*]
            --
            [*] --> b
            b --> b : again [20%]
            b --> [*]
        }
        On --> [*]
        """,
        STEP * 0.8 * STEP / (1 - 0.2 * STEP),
    ),
}


def written(folder, text):
    path = folder / "design.mmd"
    path.write_text(textwrap.dedent(text), "utf-8")
    return path


@pytest.mark.parametrize("case", CASES)
def test_figures(case, tmp_path):
    text, expected = CASES[case]
    analysis = umlrel.analyze(written(tmp_path, text), default_reliability=STEP, flowcharts=True)
    [result] = analysis.results
    assert ends(result.reliability) == close([expected, expected])


FLOW = """\
---
umlrel:
  min_reliability: 0.9
---
flowchart
Pay --> Q{Paid?} -- 90% --> Ship
Q --> Cancel
Pay
%% umlrel: reliability = 0.99
Ship
%% umlrel: reliability = 0.98
Cancel
%% umlrel: reliability = 1
"""


def test_a_plain_flowchart_with_all_its_values_passes(run, tmp_path):
    result = run("check", written(tmp_path, FLOW))
    assert (result.exit_code, "0.972180 meets 0.9" in result.stdout) == (0, True)


@pytest.mark.parametrize(
    "more",
    [
        "Ship -> Bill",
        "Ship --- Cancel",
        "Ship & Cancel\n%% umlrel: reliability = 0.1",
        "%%{ umlrel: reliability = 0.1 }%%",
    ],
)
def test_what_is_guessed_or_not_read_blocks_a_pass(more, run, tmp_path):
    assert run("check", written(tmp_path, FLOW + more)).exit_code != 0


def test_a_caption_names_only_participants_that_a_message_names(run, tmp_path):
    path = written(tmp_path, "sequenceDiagram\nactor End user\nA->>B: a\nparticipant Over there\n")
    run("annotate", path, "--in-place", "--caption", "--default-reliability", STEP)
    assert "\nNote over A,B: Reliability 0.81" in path.read_text("utf-8")


@pytest.mark.parametrize(
    ("start", "end", "exit_code"),
    [("([Start])", "([End])", 0), ("((Begin))", "(((Done)))", 0), ("([Start])", "[Finish]", 1)],
)
def test_ends_in_their_conventional_shapes_are_no_guess(start, end, exit_code, run, tmp_path):
    ends = f"S{start} --> Pay\nShip & Cancel --> E{end}"
    result = run("check", written(tmp_path, FLOW + ends))
    assert (result.exit_code, "0.972180 meets 0.9" in result.stdout) == (exit_code, True)


@pytest.mark.parametrize("key", ["Q -> A", "Q -> yes", "Q -> Ship", "Paid? -> A", "Paid? -> Ship"])
def test_a_parameter_file_names_a_branch_by_the_ids_of_its_boxes(key, tmp_path):
    path = written(tmp_path, "flowchart\nQ{Paid?} -->|yes| A[Ship]\nQ --> B[Cancel]")
    parameters = tmp_path / "values.yaml"
    parameters.write_text(f'components: {{A: 0.5, B: 1}}\nbranches: {{"{key}": 0.25}}')
    [result] = umlrel.analyze(path, parameters=[parameters]).results
    assert result.reliability.lower == close(0.25 * 0.5 + 0.75)
