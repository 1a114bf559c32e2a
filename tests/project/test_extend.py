"""`umlrel.extend` alone is enough for a real loader, as the sample plugin shows."""

import ast
import subprocess
import sys
from importlib import import_module

import pytest

import umlrel
from tests.support import ROOT, SAMPLES, close
from tests.support.papyrus import memory
from tests.support.resources import outcome, reloaded
from umlrel import extend
from umlrel.plugins import loading

PLUGIN = SAMPLES / "plugin"
STEPS = """\
Pump = 0.99
Left = 0.9
Right = 0.8
Tank = 0.95
Pump -> Left
Pump -> Right = 0.999
Left -> Tank
Right -> Tank
"""
CALLS = """\
Pump: reliability = 0.99
Left: reliability = 0.9
Right: reliability = 0.8
Tank: reliability = 0.95
Pump -- Right: reliability = 0.999
par
  Pump -> Left: fill
and
  Pump -> Right: fill
end
Pump -> Tank: close
"""
#: Both arms of the fork run, one of them over the connector, and the tank runs once.
FORKED = 0.99 * 0.9 * (0.999 * 0.8) * 0.95
EACH_FORMAT = pytest.mark.parametrize(("name", "text"), [("a.steps", STEPS), ("a.calls", CALLS)])


@pytest.fixture(autouse=True)
def sample_loaders(monkeypatch):
    """`test_packaging` installs them; here they only need to be found."""
    monkeypatch.syspath_prepend(PLUGIN)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    samples = [import_module(f"umlrel_example.{name}").LOADER for name in ("steps", "calls")]
    own = loading.loaders
    monkeypatch.setattr(loading, "loaders", lambda log: [*own(log), *samples])


def reliability(model, **options):
    analysis = umlrel.analyze(model, **options)
    assert analysis.ok, analysis.diagnostics
    return analysis.results[0].reliability.lower


def test_the_sample_imports_nothing_of_umlrel_but_extend():
    imported = set()
    for path in PLUGIN.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                imported.update(f"{node.module}.{alias.name}" for alias in node.names)
    assert {name for name in imported if name.split(".")[0] == "umlrel"} == {"umlrel.extend"}


@EACH_FORMAT
def test_forks_and_connectors(name, text):
    assert reliability(memory(name, text)) == close(FORKED)


@EACH_FORMAT
def test_a_parameter_file_overrules_the_model(name, text):
    values = memory("values.yaml", "components: {Tank: {reliability: 0.5}}")
    assert reliability(memory(name, text), parameters=values) == close(FORKED / 0.95 * 0.5)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.steps", "A = 0.9\nB = 0.5\nC = 1\nA -> B [0.2]\nA -> C [0.8]"),
        ("a.calls", "A: reliability=0.9\nB: reliability=0.5\nopt: prob = 0.2\nA -> B\nend"),
    ],
)
def test_decisions(name, text):
    assert reliability(memory(name, text)) == close(0.9 * (0.2 * 0.5 + 0.8))


@EACH_FORMAT
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_write_back_keeps_the_file_and_replaces_its_own_results(tmp_path, name, text, newline):
    path = tmp_path / name
    original = text.replace("\n", newline).encode()
    path.write_bytes(original)
    figure = umlrel.annotate(path, in_place=True).results[0].reliability.lower
    annotated = path.read_bytes()
    assert figure == close(FORKED)
    assert annotated.startswith(original)
    assert f"#: reliability = {figure!r}{newline}".encode() in annotated

    umlrel.annotate(path, in_place=True)
    assert path.read_bytes() == annotated

    path.write_bytes(annotated.replace(b"= 0.95", b"= 0.5", 1))
    umlrel.annotate(path, in_place=True)
    assert path.read_bytes().count(b"umlrel result") == 1
    assert repr(figure).encode() not in path.read_bytes()


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("a.steps", "A = 0.9\nA = 0.8", "value-conflict"),
        ("a.steps", "A = 0.9\nA <- B", "line-unreadable"),
        ("a.calls", "A -> B\nend", "line-unreadable"),
    ],
)
def test_bad_input_is_refused_at_its_line(name, text, code):
    with pytest.raises(umlrel.UmlrelError) as refusal:
        umlrel.analyze(memory(name, text))
    (problem,) = refusal.value.diagnostics
    assert (problem.code, str(problem.location)) == (code, f"{name}:2")


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("a.steps", "A -> B\nC = 0.5", "unreachable"),
        ("a.calls", "par\nA -> B", "export-doubtful"),
    ],
)
def test_what_a_file_leaves_unclear_is_reported(name, text, code):
    analysis = umlrel.analyze(memory(name, text), default_reliability=0.9)
    assert code in [found.code for found in analysis.diagnostics]


def test_a_loader_that_builds_uml_gives_pyecore_objects_too():
    assert reliability(umlrel.read(memory("a.calls", CALLS))) == close(FORKED)


def test_a_structured_flow_needs_no_graph():
    place = extend.Location("a.txt", 1, "run")
    run = extend.Element("scenario", "Run", place)
    pump, left, right = (extend.Element("component", name, place) for name in "PLR")
    pipe = extend.Element("connector", "pipe", place)
    values = {}
    for element, text in [(pump, "0.99"), (left, "0.9"), (right, "0.8"), (pipe, "0.999")]:
        values[element, "reliability"] = extend.parameter(element.name, "reliability", text, place)

    def called(part):
        return extend.sequence([extend.Transfer(pump, part), extend.Execute(part, ((part,),))])

    fork = extend.Parallel((called(left), called(right)))
    scenario = extend.Scenario(
        run, "steps", extend.sequence([extend.Execute(pump, ((pump,),)), fork])
    )
    elements = (run, pump, left, right, pipe)
    model = extend.Model("a.txt", "test", (scenario,), elements, values, {(pump, right): pipe})
    assert reliability(model) == close(0.99 * 0.9 * 0.999 * 0.8)


def test_the_loader_in_the_manual():
    page = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    names = {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    model = names["load"](memory("a.txt", ""), extend.LoadOptions())
    assert reliability(model) == close(0.7 * 0.99 + 0.3)


def test_every_name_is_there_and_no_other():
    assert all(hasattr(extend, name) for name in extend.__all__)
    assert not hasattr(extend, "UmlBuilders")


def test_a_plugin_does_not_make_every_start_load_uml():
    script = "import sys, umlrel.extend; sys.exit('umlrel.uml.metamodel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=False).returncode == 0


def test_a_loader_that_builds_uml_gives_resources_too(tmp_path):
    source = memory("a.calls", CALLS)
    resource = reloaded(umlrel.read(source), tmp_path / "saved.xmi")
    assert reliability(resource) == close(FORKED)
    assert outcome(resource) == outcome(source)
