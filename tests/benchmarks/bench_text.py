"""A long sequence diagram as text against the same in XMI, and a folder of plain documents."""

import json
from functools import partial

from tests.benchmarks.harness import Ratio, command, in_turns
from tests.support import close
from tests.support.papyrus import Model

MESSAGES = 20_000
DOCUMENTS = 1000
RELIABILITY = 0.99999
_PARAGRAPH = "The service reads its settings at the start, and again when they change. " * 8


def measure(folder):
    yield from _long_sequence(folder)
    yield _plain_documents(folder)


def _long_sequence(folder):
    """Ten participants call one another in turn, and every call is answered."""
    model = Model()
    talk = model.interaction("Run")
    plantuml, mermaid = ["@startuml"], ["sequenceDiagram"]
    for number in range(MESSAGES // 2):
        caller, callee = f"P{number % 10}", f"P{(number + 1) % 10}"
        talk.send(caller, callee, f"ask {number}")
        talk.reply(callee, caller, f"answer {number}")
        plantuml += [
            f"{caller} -> {callee}: ask {number}",
            f"{callee} --> {caller}: answer {number}",
        ]
        mermaid += [f"{caller}->>{callee}: ask {number}", f"{callee}-->>{caller}: answer {number}"]
    texts = {
        "PlantUML": ("long.puml", [*plantuml, "@enduml"]),
        "Mermaid in Markdown": ("long.md", ["```mermaid", *mermaid, "```"]),
    }
    options = ("--default-reliability", RELIABILITY, "--format", "json")
    in_xmi = partial(command, "analyze", model.save(folder, "long.uml"), *options)
    for language, (name, lines) in texts.items():
        (folder / name).write_text("\n".join(lines))
        text, xmi = in_turns(partial(command, "analyze", folder / name, *options), in_xmi, 3)
        for process in (text, xmi):
            figure = json.loads(process.output)["results"][0]["reliability"]["lower"]
            assert figure == close(RELIABILITY ** (MESSAGES + 1), 1e-9)
        yield Ratio(
            f"{MESSAGES:,} messages in {language}, against XMI", text.seconds, xmi.seconds, 1
        )


def _plain_documents(folder):
    """Start-up is a check of one small model, which both folders hold so that they pass."""
    model = Model()
    model.activity("Run", "* a .").rate(a=0.99)
    for name in ("alone", "documents"):
        (folder / name).mkdir()
        model.save(folder / name)
    page = f"# Page\n\n{_PARAGRAPH}\n\n```sh\nmake install\n```\n\n" * 10
    for number in range(DOCUMENTS):
        (folder / "documents" / f"{number}.md").write_text(page)
    check = partial(command, "check", "--min-reliability", 0.9)
    many, one = in_turns(partial(check, folder / "documents"), partial(check, folder / "alone"), 10)
    work = f"A check over {DOCUMENTS:,} Markdown files without diagrams, against start-up"
    return Ratio(work, many.seconds, one.seconds, 2)
