"""YAML parameter files, and the template that `init` writes."""

import pytest
from ruamel.yaml import YAML

import umlrel
from tests.support import SAMPLES, close
from tests.support.papyrus import memory


@pytest.fixture
def pair(model):
    model.activity("Run", "* Server No .").rate(Server=0.1, No=0.5)
    return model


def test_later_files_win_whichever_way_they_say_it(pair):
    files = [
        memory("1.yaml", "components: {Server: 0.8}"),
        memory("2.yaml", "components: {Server: {failure_probability: 1e-1}}"),
    ]
    assert pair.reliability(parameters=files) == close(0.9 * 0.5)
    assert pair.reliability(parameters=files[::-1]) == close(0.8 * 0.5)


@pytest.mark.parametrize("name", ["No", "Run::No", "Design::Run::No", "{id}"])
def test_name_qualified_name_and_id(pair, name):
    name = name.format(id=pair.children[0]["No"].id)
    assert pair.reliability(f"components:\n  {name}: 1") == close(0.1)


def test_a_file_beats_a_value_on_the_components_lifeline(model):
    talk = model.interaction()
    talk.lifeline("front", model.component("Server")).comment("umlrel: reliability = 0.1")
    talk.send(None, "front")
    assert model.reliability() == close(0.1)
    assert model.reliability("components: {Server: 0.9}") == close(0.9)


def test_a_value_that_changes_nothing_is_reported(pair):
    assert pair.codes("connectors: [{from: No, to: Server, reliability: 0.5}]") == ["value-unused"]


def test_one_direction_refines_both(model):
    talk = model.interaction()
    talk.send("A", "B")
    talk.reply("B", "A")
    yaml = (
        "connectors:\n- {from: B, to: A, reliability: 0.5}\n- {between: [A, B], reliability: 0.9}"
    )
    assert model.reliability(yaml) == close(0.45)


def test_anchors_and_merges(pair):
    yaml = "components:\n  Server: &usual {reliability: 0.9}\n  No: {<<: *usual}"
    assert pair.reliability(yaml) == close(0.81)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(model, codec):
    model.activity("Run", "* Café .")
    assert model.reliability("components:\r\n  Café: 0.9\r\n".encode(codec)) == 0.9


@pytest.mark.parametrize(
    ("yaml", "code", "line", "hint"),
    [
        ("components:\n  Sever: 0.9", "name-unknown", 2, "'Server'"),
        ("components:\n  Sever:", "name-unknown", 2, "'Server'"),
        ("componets: {}", "unknown-key", 1, "'components'"),
        ("components:\n  Server:\n    reliabilty: 1", "unknown-key", 3, "'reliability'"),
        ("components:\n  Server: 99", "value-out-of-range", 2, "0.99"),
        ("components:\n  Server: {mttf: '1,000'}", "value-unreadable", 2, "1000"),
        ("components: {Server: {reliability: 0, 9}}", "unknown-key", 1, "point"),
        ("components:\n  Server: [0.99, 0.9]", "value-unreadable", 2, "[0.9, 0.99]"),
        ("components:\n  Server: [0.9]", "yaml-shape", 2, "[lower, upper]"),
        ("components:\n  Server: true", "value-unreadable", 2, "number"),
        ("components:\n  Server: 0.9\n  Server: 0.8", "duplicate-name", 3, "keep one"),
        ("components:\n  Server: 0.9\n  Run::Server: 0.8", "duplicate-name", 3, "keep one"),
        (
            "components:\n  Server: {reliability: 1, failure_probability: 0}",
            "value-conflict",
            2,
            "keep one",
        ),
        ("components:\n\tServer: 1", "yaml-malformed", 2, "tabs"),
        ("connectors:\n- {from: Server, reliability: 1}", "yaml-shape", 2, "between"),
        ("loops:\n  Server: {probability: 0.9}", "name-kind", 2, "Source -> Target"),
        ("loops:\n  Server: {count: 2, probability: 0.9}", "value-conflict", 2, "keep one"),
        ("variables:\n  x: 1", "name-unknown", 2, "none"),
        ("format_version: 2\nnews: 1", "format-version", 1, "upgrade"),
        ("components: &loop {<<: *loop}", "limit-yaml", 1, "alias"),
        ("a: 1\n<<<<<<< ours\n", "merge-conflict", 2, "merge"),
    ],
)
def test_bad_files(pair, yaml, code, line, hint):
    with pytest.raises(umlrel.UmlrelError) as raised:
        umlrel.load(pair.source(), parameters=memory("values.yaml", yaml))
    (error,) = raised.value.diagnostics
    assert (error.code, error.location.file, error.location.line) == (code, "values.yaml", line)
    assert hint in error.hint


def test_an_ambiguous_name_lists_the_choices(model):
    model.activity("One", "* Save .")
    model.activity("Two", "* Save .")
    error = model.error("components: {Save: 0.9}")
    assert error.code == "name-ambiguous"
    assert "'One::Save'" in error.hint
    assert "'Two::Save'" in error.hint


def test_an_ambiguous_name_counts_the_choices_that_it_leaves_out(model):
    for number in range(14):
        model.activity(f"Run{number}", "* Save .")
    error = model.error("components: {Save: 0.9}")
    assert "matches 14 elements" in error.message
    assert error.hint.count("::Save'") == 10
    assert error.hint.endswith(" and 4 more")


def test_with_several_models_a_name_need_match_in_one(pair):
    models = [pair.source(), SAMPLES / "shop.uml"]
    analysis = umlrel.analyze(
        models, parameters=memory("v.yaml", "components: {Server: 1, Mailer: 1}")
    )
    assert analysis.ok
    assert analysis.results[0].reliability.lower == 0.5


def test_the_template_names_every_blank_and_changes_nothing(model):
    awkward = ["No", "a: b", "#1", "1e3", "null", 'say "hi"', "系统", "[x]", "- dash"]
    for name in ("One", "Two"):
        activity = model.activity(name, "* ?d", "Save .")
        activity.edge("?d", "Save")
        for target in awkward:
            activity.node(f"n{target}").attributes["name"] = target
            activity.edge("?d", f"n{target}")
            activity.edge(f"n{target}", "Save")
    template = umlrel.parameter_template(umlrel.inspect(model.source()))
    assert model.analyze(template).results == model.analyze().results
    filled = YAML(typ="safe").load(template)
    assert (len(filled["components"]), len(filled["branches"])) == (20, 20)
    text = template.replace(":  # missing", ": 0.1")
    assert model.codes(text) == []
    assert model.reliability(text) == close(0.1 * (0.1 + 0.9 * 0.1))


def test_the_template_carries_over_an_earlier_file():
    shop, estimates = SAMPLES / "shop.uml", SAMPLES / "shop_estimates.yaml"
    template = memory(
        "new.yaml", umlrel.parameter_template(umlrel.inspect(shop, parameters=estimates))
    )
    before, after = (
        umlrel.analyze(shop, parameters=file).results for file in (estimates, template)
    )
    assert [result.reliability for result in after] == [result.reliability for result in before]


def test_no_break_spaces_are_spaces_and_an_empty_file_warns(pair):
    assert pair.reliability("format_version:\ncomponents:\n\xa0\xa0Server:\xa00.9") == close(0.45)
    assert pair.codes("") == ["parameters-empty"]
