"""One design, as a .mdj file and as XMI, through the rest of umlrel."""

import json
from pathlib import Path

import pytest

import umlrel
from tests.formats.staruml.projects import Project, shop
from tests.support import ROOT, close, ends
from tests.support.papyrus import Model, memory
from tests.support.resources import find, outcome
from tests.support.serving import post, serving


def pay(card=0.7, bank=0.95):
    """Web takes the order. Then Bank is called and replies, or Store runs twice on its host."""
    by_card = 0.98 * bank * 0.98 * 0.99
    by_voucher = 0.97 * 0.9**2
    return 0.99 * (card * by_card + (1 - card) * by_voucher)


# Life solves R = 0.999 * 0.98 * (0.75 + 0.25 R).
PASS = 0.999 * 0.98
BY_HAND = {
    "Pay": pay(),
    "Buy": 0.96 * (0.6 * pay() + 0.4),
    "Life": 0.75 * PASS / (1 - 0.25 * PASS),
}


def shop_in_xmi():
    model = Model()
    for name, reliability in (("Web", 0.99), ("Bank", 0.95), ("Store", 0.9)):
        model.component(name, reliability)
    model.component("User", uml_type="Actor")
    model.link("Web", "Bank", 0.98)
    model.node("Rack", "Store", ssAvail=0.97)

    talk = model.interaction("Pay")
    talk.send("User", "Web", "order")
    card, voucher = talk.combined("alt", 0.7, None, name="method", guards=["card", "voucher"])
    card.send("Web", "Bank", "charge")
    card.reply("Bank", "Web", "done")
    voucher.combined("loop", name="each").tag(rep=2).send("Web", "Store", "redeem")
    talk.reply("Web", "User", "receipt")

    buy = model.activity("Buy")
    buy.node("checkout", "CallBehaviorAction", behavior=talk)
    buy.flow("* browse found? 0.6 checkout .", "found? .").rate(browse=0.96)
    model.state_machine("Life", "* Idle Busy .", "Busy 0.25 Idle").rate(Idle=0.999, Busy=0.98)
    return model


def figures(model, **options):
    analysis = umlrel.analyze(model, **options)
    assert analysis.ok
    return {result.scenario: result.reliability.lower for result in analysis.results}


def test_both_formats_give_the_figures_of_a_hand_calculation():
    expected = pytest.approx(BY_HAND, rel=1e-12)
    assert figures(shop().source()) == expected
    assert figures(shop_in_xmi().source()) == expected


@pytest.mark.parametrize("method", ["visits", "rbd"])
def test_both_formats_agree_by_the_other_methods(method):
    options = {"methods": [method], "scenarios": ["Pay"]}
    expected = figures(shop_in_xmi().source(), **options)
    assert figures(shop().source(), **options) == pytest.approx(expected, rel=1e-12)


def test_starumls_own_export_of_an_activity_gives_the_same_figure():
    project = Project()
    brew = project.activity("Brew café")
    boiler = brew.lane("Boiler", 0).tag(reliability=0.9)
    brew.node("heat", inside=brew.lane("Coil", 0, 100, inside=boiler))
    brew.node("fill").set(documentation="umlrel: reliability = 0.8")
    brew.flow("* heat low? fill .", "low? .").links["low?", "fill"].tag(prob="25%")
    exported = figures(ROOT / "tests" / "fixtures" / "staruml.xmi")["Brew café"]
    assert project.reliability() == exported == close(0.9 * (0.25 * 0.8 + 0.75))


def test_a_parameter_file_fits_both():
    values = memory("values.yaml", "{components: {Bank: [0.8, 0.9]}, branches: {card: 0.5}}")
    for model in (shop(), shop_in_xmi()):
        (result,) = umlrel.analyze(model.source(), parameters=values, scenarios=["Pay"]).results
        assert ends(result.reliability) == close([pay(0.5, 0.8), pay(0.5, 0.9)])


def test_it_is_read_as_objects():
    source = shop().source()
    resource = umlrel.read(source)
    assert outcome(resource) == outcome(source)
    operands = find(resource, "CombinedFragment", "method").operand
    assert [len(operand.fragment) for operand in operands] == [4, 1]


def test_check(tmp_path):
    path = shop().save(tmp_path)

    def statuses(**options):
        cases = umlrel.check(path, min_reliability=0.87, **options).cases
        return {case.scenario: case.status for case in cases}

    # What the frames hold is an assumption, in their diagram and in the one that calls it.
    assert BY_HAND["Pay"] < 0.87 < BY_HAND["Buy"]
    assert statuses() == {"Pay": "failed", "Buy": "assumed", "Life": "passed"}
    assert statuses(allow=["export-recovered"])["Buy"] == "passed"


def test_a_folders_check_takes_only_the_projects_with_values(tmp_path):
    sketch = Project()
    sketch.activity("Sketch", "* a .")
    sketch.save(tmp_path, "sketch.mdj")
    (tmp_path / "damaged.mdj").write_text(sketch.text()[:-9])
    sketch.activity("Rated", "* b .").rate(b=0.9)
    sketch.save(tmp_path, "rated.mdj")
    cases = umlrel.check(tmp_path, min_reliability=0.8).cases
    assert {Path(case.model).name for case in cases} == {"rated.mdj"}


def test_the_report(tmp_path, run):
    page = tmp_path / "report.html"
    done = run("report", shop().save(tmp_path), "-o", page)
    assert done.exit_code == 0, done.output
    text = page.read_text(encoding="utf-8")
    assert "StarUML" in text
    assert f"{BY_HAND['Pay']:.6f}"[:6] in text
    assert "taken from where it is drawn" in text


def test_the_service():
    project = shop()
    upload = ("design.mdj", project.text().encode())
    with serving("--workers", 1) as client:
        results = post(client, upload).json()["results"]
        annotated = post(client, upload, route="/annotate")
    found = {result["scenario"]: result["reliability"]["lower"] for result in results}
    assert found == pytest.approx(BY_HAND, rel=1e-12)
    assert json.dumps(annotated.json()).count("umlrel_result") == 3
