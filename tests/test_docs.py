"""What the manual shows is true."""

import re
import shlex

import pytest

import umlrel
from tests.papyrus import memory
from tests.support import ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name}-{number}")
        for page in PAGES
        for number, block in enumerate(re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    ]


@pytest.mark.parametrize("block", blocks("console"))
def test_shown_output(block, run, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, _, shown = block.partition("\n")
    assert run(*shlex.split(command)[2:]).stdout == shown


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples(block, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(block, {})
    assert capsys.readouterr().out


def test_the_parameter_file_example():
    example = re.search(r"```yaml\n(.*?)```", (ROOT / "docs" / "parameters.md").read_text("utf-8"), re.DOTALL)[1]
    assert umlrel.analyze(SAMPLES / "shop.uml", parameters=memory("example.yaml", example)).ok


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_text_model_examples():
    examples = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs" / "text-models.md").read_text("utf-8"), re.DOTALL)
    assert [umlrel.analyze(memory("example.yaml", example)).diagnostics for example in examples] == [(), ()]
