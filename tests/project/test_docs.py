"""What the manual shows is true."""

import contextlib
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys

import click
import pytest
from ruamel.yaml import YAML

import umlrel
from tests.support import ROOT, SAMPLES
from tests.support.papyrus import memory
from umlrel.cli import cli

PACKAGE = ROOT / "umlrel"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

#: `.ci/run` installs and tests in this way, and benchmarks are not tests.
NOT_RUN = ("python3 -m venv ", "pip install ", "python -m tests.benchmarks")
TOKEN = "a-token-for-the-manual"


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name}-{number}")
        for page in PAGES
        for number, block in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
        )
    ]


@pytest.mark.parametrize("block", blocks("console"))
def test_shown_output(block, run, monkeypatch):
    monkeypatch.chdir(ROOT)
    command, _, shown = block.partition("\n")
    assert run(*shlex.split(command)[2:]).stdout == shown


def ci_lines(node):
    """The commands of a GitHub, GitLab or pre-commit example."""
    if isinstance(node, list):
        return [line for item in node for line in ci_lines(item)]
    if not isinstance(node, dict):
        return []
    if "args" in node:
        hooks = {hook["id"]: hook for hook in YAML().load(ROOT / ".pre-commit-hooks.yaml")}
        return [f"{hooks[node['id']]['entry']} {shlex.join(node['args'])}"]
    return (
        [node["run"]]
        if isinstance(node.get("run"), str)
        else node.get("script") or ci_lines(list(node.values()))
    )


def shell_lines(page):
    lines = []
    for language, block in re.findall(
        r"```(sh|yaml)\n(.*?)```", page.read_text("utf-8"), re.DOTALL
    ):
        lines += (
            block.replace("\\\n", " ").splitlines()
            if language == "sh"
            else ci_lines(YAML().load(block))
        )
    return [line for line in lines if line and not line.startswith(NOT_RUN)]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """As much of a clone as the examples need, which they may write to."""
    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def curl(words, client):
    if not shutil.which("curl"):
        pytest.skip("needs curl")
    address = f"{client.base_url.host}:{client.base_url.port}/"
    (url,) = (word for word in words if word.startswith("localhost:8000/"))
    words = [url.replace("localhost:8000/", address) if word == url else word for word in words[1:]]
    command = [
        "curl",
        "--disable",
        "--silent",
        "--noproxy",
        "*",
        "--write-out",
        "%{http_code}",
        *words,
    ]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, check=True).stdout


@pytest.mark.parametrize(
    "page", [page for page in PAGES if shell_lines(page)], ids=lambda page: page.name
)
def test_shell_commands(page, run, folder):
    """A page's commands succeed in their order, in one folder."""
    token = client = None
    with contextlib.ExitStack() as servers:
        for line in shell_lines(page):
            match words := shlex.split(line.replace("$UMLREL_TOKEN", TOKEN), comments=True):
                case ["export", assignment, *_] if assignment.startswith("UMLREL_TOKEN="):
                    token = TOKEN
                case ["umlrel", "serve", *options, "&"]:
                    from tests.support.serving import serving  # skips without the extra

                    client = servers.enter_context(serving(*options, token=token))
                case ["umlrel", *arguments]:
                    result = run(*arguments)
                    assert result.exit_code == 0, f"{line}\n{result.output}"
                case ["curl", *_]:
                    answer = curl(words, client)
                    assert answer.endswith("200"), f"{line}\n{answer}"
                case ["python3", *arguments]:
                    subprocess.run([sys.executable, *arguments], check=True)
                case ["mkdir", *_]:
                    subprocess.run(line, shell=True, check=True)
                case _:
                    pytest.fail(f"no test runs this: {line}")


def test_the_readmes_diagram_is_the_sample():
    (shown,) = re.findall(r"```plantuml\n(.*?)```", PAGES[0].read_text("utf-8"), re.DOTALL)
    assert shown == (SAMPLES / "checkout.puml").read_text("utf-8")
    assert len(shown.splitlines()) == 10


def test_ci_runs_the_readmes_test_command():
    _, tests, *_ = re.findall(r"```sh\n(.*?)\n```", PAGES[0].read_text("utf-8"), re.DOTALL)
    assert "pytest" in tests and tests in (ROOT / ".ci" / "run").read_text("utf-8")


@pytest.mark.parametrize("block", blocks("toml"))
def test_the_settings_example(block, run, folder):
    (folder / "umlrel.toml").write_text(block)
    result = run("check")
    assert (result.exit_code, "<testsuite" in result.stdout) == (0, True)


def test_the_manual_names_every_option_and_no_other():
    context = click.Context(cli)
    commands = [cli.get_command(context, name) for name in cli.list_commands(context)]
    options = [
        {*p.opts, *p.secondary_opts}
        for c in commands
        for p in c.params
        if isinstance(p, click.Option)
    ]
    text = "".join(page.read_text("utf-8") for page in PAGES if page.name != "performance.md")
    named = set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", re.sub(r"(curl|scram|storm) .*", "", text)))
    assert [flags for flags in options if not flags & named] == []
    assert named - set().union(*options) <= {"--help", "--version"}


@pytest.mark.parametrize("block", blocks("python"))
def test_python_examples(block, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(block, {})
    assert capsys.readouterr().out


def test_the_parameter_file_example():
    example = re.search(
        r"```yaml\n(.*?)```", (ROOT / "docs" / "parameters.md").read_text("utf-8"), re.DOTALL
    )[1]
    assert umlrel.analyze(SAMPLES / "shop.uml", parameters=memory("example.yaml", example)).ok


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        headings = (
            re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE) if anchor else []
        )
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
        ]


def quoted(page):
    return re.findall(r"`([^`\n]+)`", (ROOT / "docs" / page).read_text("utf-8"))


@pytest.mark.parametrize("page", ["architecture.md", "contributing.md", "glossary.md"])
def test_the_code_that_a_page_names_exists(page):
    """As a path, such as `uml/slots.py`, or as a dotted name, such as `uml.slots.filled`."""
    paths = [name for name in quoted(page) if re.fullmatch(r"(\w+/)+(\w+\.\w+)?", name)]
    assert paths
    for path in paths:
        assert (PACKAGE / path).exists() or (ROOT / path).exists(), path
    for name in quoted(page):
        if re.fullmatch(r"\w+(\.\w+){2,}", name) and name != "NAME.umlrel.yaml":
            pkgutil.resolve_name(f"umlrel.{name}")


def test_the_architecture_names_every_package():
    packages = {f"{path.parent.name}/" for path in PACKAGE.glob("*/__init__.py")}
    assert packages <= set(quoted("architecture.md"))


def test_the_text_model_examples():
    examples = re.findall(
        r"```yaml\n(.*?)```", (ROOT / "docs" / "text-models.md").read_text("utf-8"), re.DOTALL
    )
    assert [
        umlrel.analyze(memory("example.yaml", example)).diagnostics for example in examples
    ] == [(), (), ()]
