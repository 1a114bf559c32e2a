"""The front page and the report, in headless Chromium."""

import json
import re
import shutil

import pytest

import umlrel
from tests.support import SAMPLES, close
from tests.support.pages import HOSTILE
from tests.support.serving import packed, serving

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not installed")
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
FLAGS += ["--disable-background-networking", "--disable-component-update"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture(scope="module")
def address():
    with serving("--workers", 1) as client:
        yield str(client.base_url)


@pytest.fixture
def front(browser, address):
    """The front page. It must raise no error, break no policy and ask no other address."""
    faults = []
    with browser.new_context() as context:
        page = context.new_page()
        page.on("pageerror", lambda problem: faults.append(problem))
        page.on(
            "console",
            lambda message: "Content Security" in message.text and faults.append(message.text),
        )
        page.on(
            "request", lambda request: address not in request.url and faults.append(request.url)
        )
        page.goto(address)
        yield page
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(one => one.id)")
        assert len(ids) == len(set(ids))
    assert not faults


def upload(page, *files, kind="model"):
    given = [
        {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        for name, data in files
    ]
    page.locator(f"#{kind}-files").set_input_files(given)


def field(page, label):
    return page.get_by_label(label, exact=True)


def figure(page):
    return page.locator("#result:not(.stale *) .figures [data-label=Reliability]").first


def downloaded(page, button, folder):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=button, exact=True).click()
    waiting.value.save_as(path := folder / waiting.value.suggested_filename)
    return path


def test_upload_edit_update_and_download(front, tmp_path):
    front.locator("#model-files").set_input_files(SAMPLES / "satellite.uml")
    expect(figure(front)).to_have_text("no values")
    field(front, "Power reliability").focus()
    front.keyboard.type("0.9")
    front.keyboard.press("Tab")
    front.keyboard.type("0.5")
    expect(figure(front)).to_have_text("0.450000")
    expect(field(front, "Sun tracker reliability")).to_be_focused()
    front.keyboard.type("5")
    expect(figure(front)).to_have_text("0.495000")
    expect(field(front, "Power reliability")).to_have_value("0.9")
    expect(front.get_by_role("status")).to_contain_text("6 missing values")
    values = downloaded(front, "Parameter file", tmp_path)
    assert umlrel.analyze(SAMPLES / "satellite.uml", parameters=values).results[
        0
    ].reliability.lower == close(0.495)
    model = downloaded(front, "Annotated model", tmp_path)
    assert (model.name, "reliability = 0.495" in model.read_text("utf-8")) == (
        "satellite.uml",
        True,
    )
    assert "0.495000" in downloaded(front, "Report", tmp_path).read_text("utf-8")


def test_a_bad_value_is_shown_at_its_field_and_the_figures_are_stale(front):
    front.get_by_role("button", name="Web shop").press("Enter")
    expect(figure(front)).to_have_text("0.979388")
    mailer = field(front, "Mailer failure probability")
    mailer.fill("7")
    expect(mailer).to_have_attribute("aria-invalid", "true")
    expect(mailer).to_have_accessible_description(re.compile("must be between 0 and 1"))
    expect(front.get_by_text("Out of date:")).to_be_visible()
    expect(front.get_by_role("button", name="Report", exact=True)).to_be_disabled()
    mailer.fill("")
    expect(figure(front)).to_have_text("0.979388")
    expect(mailer).to_have_attribute("aria-invalid", "false")
    expect(front.get_by_text("Out of date:")).to_be_hidden()


def test_an_answer_to_older_values_is_never_shown_as_current(front):
    upload(front, ("m.yaml", b"components: {A: 0.5}\nscenarios: {S: {series: [A]}}"))
    expect(figure(front)).to_have_text("0.500000")
    held = []
    front.route("**/page/view", lambda route: held.append(route))

    def wait_for(count):
        while len(held) < count:
            front.wait_for_timeout(20)

    field(front, "A reliability").fill("0.6")
    wait_for(1)
    field(front, "A reliability").fill("0.7")
    held[0].continue_()
    wait_for(2)
    expect(front.get_by_text("Out of date:")).to_be_visible()
    held[1].abort()
    expect(front.get_by_role("alert")).to_contain_text("gave no answer")
    expect(figure(front)).to_have_count(0)


def test_a_bad_file_takes_the_last_report_away(front):
    members = [(f"t/{path.name}", path.read_bytes()) for path in (SAMPLES / "ticketing").iterdir()]
    upload(front, ("t.zip", packed(members)))
    expect(figure(front)).to_have_text("0.999407")
    upload(front, ("cut.uml", (SAMPLES / "shop.uml").read_bytes()[:900]))
    expect(front.get_by_role("alert")).to_contain_text("cut.uml:")
    expect(front.locator(".figures")).to_have_count(0)
    expect(front.get_by_role("button", name="Annotated model")).to_be_hidden()


def test_dropped_files_parameter_files_and_hostile_names(front):
    content = {
        "components": dict.fromkeys(HOSTILE, 0.5),
        "scenarios": {HOSTILE[0]: {"series": HOSTILE}},
    }
    script = """text => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([text], '<b>.yaml'));
        return transfer;
    }"""
    front.dispatch_event(
        "#model-zone", "drop", {"dataTransfer": front.evaluate_handle(script, json.dumps(content))}
    )
    expect(figure(front)).to_have_text("0.062500")
    field(front, f"{HOSTILE[1]} reliability").fill("1")
    upload(
        front,
        ("p.yaml", json.dumps({"components": {HOSTILE[0]: 1, HOSTILE[1]: 0.1}}).encode()),
        kind="parameters",
    )
    expect(figure(front)).to_have_text("0.250000")
    front.get_by_role("button", name="Remove p.yaml").click()
    expect(figure(front)).to_have_text("0.125000")
    assert front.evaluate("[window.hit, document.images.length]") == [None, 0]


def test_without_scripts_the_form_gives_the_report(browser, address):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(address)
        page.get_by_role("button", name="Web shop").click()
        expect(page.locator(".figures")).to_contain_text("0.979388")


CLIPPED = """() => [...document.querySelectorAll('.chart text, .scroll table')].filter(part => {
    const inner = part.getBoundingClientRect();
    const outer = part.closest('svg, .scroll').getBoundingClientRect();
    return inner.left < outer.left - 1 || inner.right > outer.right + 1;
}).map(part => part.textContent)"""


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("ticketing", []),
        ("satellite.uml", ["satellite_evidence.yaml"]),
        ("shop.uml", ["shop_estimates.yaml", "shop_deployment.yaml"]),
    ],
)
def test_nothing_in_a_report_is_clipped(browser, model, parameters):
    text = umlrel.report(
        SAMPLES / model, parameters=[SAMPLES / name for name in parameters], threshold=0.85
    ).text
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(text)
        for width in (390, 820, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert (
                page.evaluate("document.documentElement.scrollWidth"),
                page.evaluate(CLIPPED),
            ) == (width, [])
