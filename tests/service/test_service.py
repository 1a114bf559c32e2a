"""The service gives what the command line gives, and refuses what it would have to guess at."""

import re
import socket
from concurrent.futures import ThreadPoolExecutor

import jsonschema
import pytest

from tests.support import SAMPLES, close
from tests.support.papyrus import Model
from tests.support.serving import packed, post, reliability, sample, serving, single, verdict
from umlrel.cli import analyze, inspect, lifetime, report
from umlrel.service.fields import ANALYSIS_FIELDS, LIFETIME_FIELDS, MODEL_FIELDS, REPORT_FIELDS

SHOP, ESTIMATES = sample("shop.uml"), sample("shop_estimates.yaml")
TICKETING = [sample(f"ticketing/{path.name}") for path in sorted((SAMPLES / "ticketing").iterdir())]
HALF_BROKEN = (
    "half.yaml",
    b"components: {A: 0.9}\nscenarios: {Good: {series: [A]}, Bad: {series: [Absent]}}\n",
)


@pytest.fixture(scope="module")
def client():
    with serving() as client:
        yield client


@pytest.fixture
def printed(run, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    return lambda *arguments: run(*arguments, "--format", "json").stdout


@pytest.mark.parametrize(
    ("model", "parameters", "options"),
    [
        ("shop.uml", [], {}),
        (
            "shop.uml",
            ["shop_estimates.yaml", "shop_field_data.yaml"],
            {"samples": "500", "seed": "3"},
        ),
        (
            "shop.uml",
            [],
            {"method": ["rbd", "visits"], "scenario": "Search", "default_reliability": "0.9"},
        ),
        ("satellite.uml", ["satellite_evidence.csv"], {"threshold": "0.9", "combine": "dempster"}),
        ("cooling_plant.yaml", [], {"mission_time": "24h"}),
        ("air_traffic.yaml", [], {}),
    ],
)
def test_the_same_as_the_command_line(client, printed, model, parameters, options):
    flags = [f"--parameters={name}" for name in parameters]
    for name, values in options.items():
        flags += [
            f"--{name.replace('_', '-')}={v}"
            for v in ([values] if isinstance(values, str) else values)
        ]
    answer = post(client, sample(model), parameters=map(sample, parameters), **options)
    assert (answer.status_code, answer.text) == (200, printed("analyze", model, *flags))


def test_every_option_of_the_command_line_is_a_field():
    for command, fields in (
        (analyze.command, ANALYSIS_FIELDS),
        (inspect.command, MODEL_FIELDS),
        (report.command, REPORT_FIELDS),
        (lifetime.command, LIFETIME_FIELDS),
    ):
        flags = {
            option.opts[-1][2:].replace("-", "_"): option.name for option in command.params[1:]
        }
        wanted = {
            flag: flags[flag]
            for flag in flags.keys() - {"format", "output", "verbose", "no_progress", "config"}
        }
        assert {
            f.name: f.keyword or f.name for f in fields if f.name not in ("model", "main")
        } == wanted


def test_lifetime(client, printed):
    station = sample("pump_station.yaml")
    answer = post(client, station, route="/lifetime", scenario="Pumping", at="20h", steps="2")
    flags = ["--scenario=Pumping", "--at=20h", "--steps=2"]
    assert (answer.status_code, answer.text) == (200, printed("lifetime", station[0], *flags))
    described = client.get("/openapi.json").json()
    jsonschema.validate(answer.json(), {**described, "$ref": "#/components/schemas/Lifetime"})

    for bad in ({"steps": "1001"}, {"at": "soon"}, {"method": "rbd"}):
        answer = post(client, station, route="/lifetime", **bad)
        assert (answer.status_code, answer.json()["results"]) == (422, [])


def test_palladio_as_files_and_as_a_zip(client, printed, monkeypatch):
    members = [(f"ticketing/{name}", data) for name, data in TICKETING]
    clutter = [
        ("ticketing/plugin.xml", "<plugin/>"),
        ("__MACOSX/ticketing/._ticketing.usagemodel", "x"),
    ]
    archive, pair = (
        ("t.zip", packed(members + clutter)),
        ("ticketing.usagemodel", "ticketing.allocation"),
    )
    assert post(client, archive).json()["results"]
    assert post(client, archive).text == printed("analyze", *(f"ticketing/{name}" for name in pair))
    assert post(client, archive, main="ticketing").text == printed("analyze", "ticketing")
    monkeypatch.chdir(SAMPLES / "ticketing")
    assert post(client, *TICKETING).text == printed("analyze", *pair)


def test_a_workbook_of_parameters(client, run, tmp_path):
    run("init", SAMPLES / "shop.uml", "-p", SAMPLES / ESTIMATES[0], "-o", tmp_path / "values.xlsx")
    found = reliability(
        post(client, SHOP, parameters=[("values.xlsx", (tmp_path / "values.xlsx").read_bytes())])
    )
    assert (
        found
        == reliability(post(client, SHOP, parameters=[ESTIMATES]))
        != reliability(post(client, SHOP))
    )


def test_later_parameter_files_win_even_under_one_name(client):
    files = [("p.yaml", f"components: {{A: {value}}}") for value in (0.1, 0.2)]
    assert reliability(post(client, single(0.5), parameters=files)) == close(0.2)


def test_inspect(client, printed):
    answer = post(client, SHOP, route="/inspect", parameters=[ESTIMATES])
    assert (answer.status_code, answer.text) == (
        200,
        printed("inspect", "shop.uml", "-p", ESTIMATES[0]),
    )


@pytest.mark.parametrize(
    ("files", "name"),
    [([SHOP], "shop.uml"), ([single(0.5)], "one.yaml"), (TICKETING, "ticketing.umlrelresults")],
)
def test_annotate(client, run, tmp_path, monkeypatch, files, name):
    monkeypatch.chdir(tmp_path)
    for file, data in files:
        (tmp_path / file).write_bytes(data)
    assert run("annotate", *dict(files), "--in-place").exit_code == 0
    answer = post(client, *files, route="/annotate")
    assert answer.content == (tmp_path / name).read_bytes()
    assert answer.headers["content-disposition"] == f'attachment; filename="{name}"'


def test_a_download_has_any_name_and_counts_its_assumptions(client, model):
    model.activity("Run", "* a b .").rate(a=0.9)
    answer = post(client, ("泵;.uml", model.xml()), route="/annotate")
    assert answer.headers["content-disposition"].endswith(
        "\"__.uml\"; filename*=UTF-8''%E6%B3%B5%3B.uml"
    )
    assert answer.headers["umlrel-assumptions"] == "1"


@pytest.mark.parametrize("name", ["shop.mdzip", "shop.zargo"])
def test_a_tools_archive_is_a_model_not_a_bundle(client, name):
    archive = name, packed([("shop.xmi", SHOP[1])])
    assert post(client, archive).json()["results"][0]["model"] == name
    assert post(client, archive, route="/annotate").content.startswith(b"PK")


@pytest.mark.parametrize("route", ["/analyze", "/annotate"])
def test_one_bad_scenario_leaves_the_others_their_results(client, route):
    answer = post(client, HALF_BROKEN, route=route)
    assert (answer.status_code, [result["scenario"] for result in answer.json()["results"]]) == (
        422,
        ["Good"],
    )


def test_an_unreadable_model_gives_the_command_lines_document(
    client, printed, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cut.uml").write_bytes(SHOP[1][:900])
    for command in ("analyze", "inspect"):
        answer = post(client, ("cut.uml", SHOP[1][:900]), route=f"/{command}")
        assert (answer.status_code, answer.text) == (422, printed(command, "cut.uml"))


def test_options_in_the_query_other_names_for_the_model_and_blank_inputs(client):
    for field in ("file", "files"):
        files = [(field, single("$r")), ("parameters", ("", b""))]
        answer = client.post(
            "/analyze?set=r%3D0.25&default-reliability=1", files=files, data={"threshold": ""}
        )
        assert reliability(answer) == close(0.25)


@pytest.mark.parametrize(
    ("route", "fields", "words"),
    [
        ("/analyze", {"treshold": "0.9"}, "did you mean 'threshold'"),
        ("/analyze?treshold=", {}, "did you mean 'threshold'"),
        ("/inspect", {"method": "rbd"}, "no field 'method'"),
        ("/analyze?threshold=0.8", {"threshold": "0.9"}, "given 2 times"),
        ("/analyze", {"samples": "many"}, "whole number"),
        ("/analyze", {"set": "r"}, "NAME=VALUE"),
        ("/analyze", {"combine": "dempstr"}, "did you mean 'dempster'"),
        ("/analyze", {"parameters": "samples/shop_estimates.yaml"}, "takes a file"),
        ("/analyze?model=samples/shop.uml", {}, "takes a file"),
    ],
)
def test_a_field_is_never_ignored(client, route, fields, words):
    answer = client.post(route, files={"model": SHOP}, data=fields)
    assert verdict(answer) == (422, "usage")
    assert words in answer.text


def test_forms_that_cannot_be_read(client):
    assert verdict(post(client, parameters=[ESTIMATES])) == (422, "usage")
    assert verdict(client.post("/analyze", json={"model": "shop.uml"})) == (422, "form-malformed")
    whole = client.build_request("POST", "/analyze", files={"model": SHOP, "parameters": ESTIMATES})
    headers = {"content-type": whole.headers["content-type"]}
    for body in (
        whole.read()[:-100],
        b"nonsense",
        whole.read().replace(b"shop.uml", b"\xff.uml", 1),
    ):
        assert verdict(client.post("/analyze", content=body, headers=headers)) == (
            422,
            "form-malformed",
        )


def test_main_chooses_among_models(client):
    archive = (
        "two.zip",
        packed([single(0.1, "x/a.yaml"), single(0.2, "x/b.yaml"), single(0.3, "y/b.yaml")]),
    )
    assert verdict(answer := post(client, archive)) == (422, "upload-ambiguous")
    assert "'x/a.yaml', 'x/b.yaml' and 'y/b.yaml'" in answer.text
    assert [
        reliability(post(client, archive, main=name)) for name in ("a.yaml", "y/b.yaml")
    ] == close([0.1, 0.3])
    assert verdict(post(client, archive, main="b.yaml")) == (422, "upload-ambiguous")
    assert verdict(post(client, archive, main="samples/shop.uml")) == (422, "upload-no-model")
    assert verdict(post(client, single(0.1), single(0.2))) == (422, "upload-name")


def test_main_chooses_among_palladio_allocations(client):
    files = [*TICKETING, ("other.allocation", dict(TICKETING)["ticketing.allocation"])]
    assert "'ticketing.usagemodel' + 'other.allocation'" in post(client, *files).text
    assert (
        post(client, *files, main=["ticketing.usagemodel", "other.allocation"]).status_code == 200
    )
    assert verdict(post(client, *TICKETING[:-1])) == (422, "palladio-incomplete")


@pytest.mark.parametrize("stray", [ESTIMATES, sample("satellite_evidence.csv")])
def test_parameters_sent_as_the_model_are_not_dropped_in_silence(client, stray):
    assert verdict(post(client, SHOP, stray)) == (422, "upload-ambiguous")
    diagnostics = post(client, SHOP, stray, main="shop.uml").json()["diagnostics"]
    assert [d["file"] for d in diagnostics if d["code"] == "upload-unused"] == [stray[0]]


def test_the_file_beside_a_model_is_never_the_model(client):
    beside = "shop.umlrel.yaml", ESTIMATES[1]
    assert post(client, beside, SHOP).json()["results"][0]["model"] == "shop.uml"
    assert verdict(post(client, beside)) == (422, "upload-no-model")


def test_200_mixed_requests_each_get_their_own_answer(client):
    def check(number):
        value, kind = (number + 1) / 256, number % 5
        if kind == 0:
            assert reliability(post(client, single(value))) == close(value)
        elif kind == 1:
            model = Model()
            model.activity("Run", "* a b .").rate(a=value, b="$r")
            answer = post(client, ("m.zip", packed([("m.uml", model.xml())])), set="r=0.5")
            assert reliability(answer) == close(value / 2)
        elif kind == 2:
            assert f"reliability = {value}\n" in post(client, single(value), route="/annotate").text
        elif kind == 3:
            answer = post(client, (f"{number}.uml", SHOP[1][: 900 + number]))
            assert (answer.status_code, answer.json()["diagnostics"][0]["file"]) == (
                422,
                f"{number}.uml",
            )
        else:
            answer = post(client, single(value), **{f"field{number}": "1"})
            assert verdict(answer) == (422, "usage")
            assert f"'field{number}'" in answer.text

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(check, range(200)))
    assert client.get("/health").json()["requests"] == 0


def test_openapi_describes_the_real_answers(client):
    api = client.get("/openapi.json").json()
    pytest.importorskip("fastapi.openapi.models").OpenAPI.model_validate(api)
    answers = [
        client.get("/health"),
        post(client, *TICKETING),
        post(client, sample("cooling_plant.yaml")),
    ]
    answers += [
        post(client, file, route=r)
        for file in (SHOP, ("x.uml", "?"))
        for r in ("/analyze", "/inspect")
    ]
    for answer in [*answers, post(client, HALF_BROKEN, route="/annotate")]:
        route = api["paths"][answer.url.path][answer.request.method.lower()]
        schema = route["responses"][str(answer.status_code)]["content"]["application/json"][
            "schema"
        ]
        jsonschema.validate(answer.json(), {**schema, "components": api["components"]})
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({}, {**schema, "components": api["components"]})
    annotate = api["paths"]["/annotate"]["post"]
    assert list(annotate["responses"]["200"]["content"]) == ["application/octet-stream"]
    assert (
        "threshold"
        in annotate["requestBody"]["content"]["multipart/form-data"]["schema"]["properties"]
    )


def test_the_docs_page_loads_nothing(client):
    page = client.get("/docs")
    assert all(words in page.text for words in ("POST /annotate", "default_reliability", "413"))
    assert re.findall(r"(?:src=|href=|url\(|@import)[^>]*", page.text) == ['href="openapi.json"']
    assert page.headers["content-security-policy"].startswith(
        "default-src 'self'; style-src 'self' 'unsafe-inline';"
    )
    assert [verdict(client.get(path)) for path in ("/redoc", "/analyze")] == [
        (404, "usage"),
        (405, "usage"),
    ]


def test_the_front_page_leads_to_the_docs(client):
    assert 'href="docs"' in client.get("/").text


def test_a_port_in_use(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", taken.getsockname()[1])
    assert (result.exit_code, "cannot listen" in result.stderr) == (2, True)


def test_a_machine_that_never_ends_gets_one_cycle(client):
    model = Model()
    model.state_machine("Life", "* on off on").rate(on=0.9, off=0.8)
    file = ("life.uml", model.xml().encode())
    assert "Life (one cycle)" in post(client, file, route="/report").text
    (result,) = post(client, file).json()["results"]
    assert (result["kind"], result["reliability"]["lower"]) == ("state machine cycle", close(0.72))
