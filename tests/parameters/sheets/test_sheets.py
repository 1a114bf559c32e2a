"""Parameters in CSV and xlsx, and the sheets that `init` writes."""

import csv
import datetime
import io
import random
import subprocess
import sys
import zipfile
from itertools import permutations

import openpyxl
import pytest

import umlrel
from tests.support import ROOT, SAMPLES, close
from tests.support.papyrus import memory
from umlrel.model.diagnostics import Log
from umlrel.model.values.expressions import show
from umlrel.model.values.quantities import in_standard_unit
from umlrel.parameters.entries import SECTIONS
from umlrel.parameters.formats import read_parameters

SATELLITE, SHOP = SAMPLES / "satellite.uml", SAMPLES / "shop.uml"
SAMPLE = (SAMPLES / "satellite_evidence.csv").read_text("utf-8")


def workbook(edit=None, **sheets):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, 1):
            for column, content in enumerate(row, 1):
                value, form = content if isinstance(content, tuple) else (content, None)
                cell = sheet.cell(line, column, value)
                cell.number_format = form or cell.number_format
    if edit:
        edit(book)
    book.save(output := io.BytesIO())
    return output.getvalue()


def rezipped(data, change):
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return output.getvalue()


def source(content, name=None):
    return memory(name or ("v.xlsx" if content[:2] == b"PK" else "v.csv"), content)


def read(content, name=None):
    """Each value as text in its standard unit, and the codes of the diagnostics."""
    found, log = {}, Log()
    for entry in read_parameters(source(content, name), log):
        label = f"{entry.section} {('<->' if entry.both_ways else '->').join(entry.names)}"
        found |= {
            f"{label} {p.quantity}": show(in_standard_unit(p).value) for p in entry.parameters
        }
        found |= {f"{label} {key}": "+".join(names) for key, names in entry.links.items()}
    return found, [diagnostic.code for diagnostic in log]


def refusal(content, name=None):
    with pytest.raises(umlrel.UmlrelError) as raised:
        read(content, name)
    assert all(found.hint and found.location.file for found in raised.value.diagnostics)
    return raised.value.diagnostics[0]


def outcome(model, *files):
    analysis = umlrel.analyze(model, parameters=files)
    assert analysis.ok, analysis.diagnostics
    return [(r.reliability, r.failure_probability, r.evidence) for r in analysis.results]


@pytest.mark.parametrize("headings", list(permutations(["share", "count", "threshold"])))
def test_of_several_misplaced_quantities_the_first_is_named(headings):
    problem = refusal(f"Component,{','.join(headings)}\nA,0.5,0.5,0.5")
    assert problem.message == f"'{headings[0]}' is not a quantity of components"


def test_the_sample_gives_the_results_of_its_yaml(run):
    first, second = (
        run("analyze", SATELLITE, "-p", SAMPLES / f"satellite_evidence.{s}")
        for s in ("csv", "yaml")
    )
    assert "Total cost 33,000, total weight 83" in first.stdout
    assert first.output == second.output
    assert outcome(SATELLITE, source(SAMPLE)) == outcome(
        SATELLITE, SAMPLES / "satellite_evidence.yaml"
    )


@pytest.mark.parametrize(
    "content",
    [
        *(SAMPLE.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(SAMPLE.replace(",", separator) for separator in (";", "\t", "|", " ,\xa0")),
        *(SAMPLE.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n,,,\n")),
        SAMPLE.replace(",", ";").replace(".", ","),
        "sep=:\n" + SAMPLE.replace(",", ":"),
        "Estimates; draft, of May\n\n# checked, twice\n" + SAMPLE,
        SAMPLE.replace("0.98,", "98 %,"),
        SAMPLE.upper()
        .replace("SUPPLIER", "supplier")
        .replace("EARLIER MISSIONS", "earlier missions"),
        SAMPLE.replace("Power,", ' "Power" ,'),
        workbook(
            Data=[
                [float(c) if c[:1].isdigit() else c for c in row]
                for row in csv.reader(io.StringIO(SAMPLE))
            ]
        ),
    ],
    ids=lambda content: "",
)
def test_untidy_files_give_the_clean_result(content):
    assert outcome(SATELLITE, source(content)) == outcome(SATELLITE, source(SAMPLE))


@pytest.mark.parametrize(
    ("cell", "heading", "expected"),
    [
        ("99,5 %", "Reliability", "0.995"),
        ("99,999", "RELIABILITY [%]", "0.99999"),
        ("0,5%", "Reliability (%)", "0.005"),
        ("[98%; 99%]", "Reliability in %", "[0.98, 0.99]"),
        ("[0,98, 0,99]", "reliability", "[0.98, 0.99]"),
        ("1,000", "Reliability", "1"),
        ("0.999999999999999999", "Reliability", "0.999999999999999999"),
        ("1-1e-9", "Reliability", "1 - 1e-9"),
        ("0.5", "Failure probability (%)", "0.005"),
        ("1,250E−04", "Probability of failure", "0.000125"),
        ("2 failures in 10 000 runs", "Reliability", "2 failures in 10000 runs"),
        ("2", "MTTF (years)", "17520"),
        ("2 days", "MTTF (h)", "48"),
        ("30", "mttr_min", "0.5"),
        ("1.234,5", "MTTF", "1234.5"),
        ("1,234,567", "MTTF in hours", "1234567"),
        ("1'234.5", "MTTF", "1234.5"),
        ("500", "Failure rate (FIT)", "5e-7"),
        ("24", "Failure rate per day", "1"),
        ("$1,200.50", "Cost", "1200.5"),
        ("20", "Mass (kg)", "20"),
        ("A, B", "Backups", "A+B"),
        ("Rack", "Host", "Rack"),
    ],
)
def test_cells(cell, heading, expected):
    assert list(read(f'Component;{heading}\nA;"{cell}"')[0].values()) == [expected]


@pytest.mark.parametrize(
    ("content", "expected", "codes"),
    [
        (
            'Name,Reliability,MTTF\nA,0.9,"5,000"',
            "components A reliability=0.9|components A mttf=5000",
            "number",
        ),
        (
            "Name;Reliability;MTTF\nA;0,9;5.000",
            "components A reliability=0.9|components A mttf=5000",
            "number",
        ),
        (
            "Name;Reliability;MTTF\nA;0,9;5,125",
            "components A reliability=0.9|components A mttf=5.125",
            "number",
        ),
        ("Name,MTTF\nA,5.125", "components A mttf=5.125", ""),
        ("Name,Lower,Upper\nA,0.1,0.2", "components A reliability=[0.1, 0.2]", "column"),
        (
            "Name,Failure probability,Min,Max\nA,,0.1,0.2",
            "components A failure_probability=[0.1, 0.2]",
            "column",
        ),
        (
            "Name,Reliability,MTTF,Cost,Lower,Upper\nA,0.5,,,0.4,0.6",
            "components A reliability=[0.4, 0.6]",
            "column interval",
        ),
        ("Host,MTTF (min),MTTF (max)\nA,60,120", "hosts A mttf=[60, 120]", ""),
        ("Host,MTTF,Unit,MTTR,Unit\nA,1,day,30,min", "hosts A mttf=24|hosts A mttr=0.5", ""),
        (
            "Name,MTTF,MTTR,Cost\n,days,[min],-\nA,1,30,",
            "components A mttf=24|components A mttr=0.5",
            "",
        ),
        (
            "Value,Quantity,Name,Section\n1,format_version,,system\n2,count,L,Ｌoops",
            "loops L count=2",
            "",
        ),
        ("Name,MTBF\nA,7", "components A mttf=7", "column"),
        (
            "From,To,Reliability,Both ways\nA,B,0.9,yes\nA,B,0.8,",
            "connectors A<->B reliability=0.9|connectors A->B reliability=0.8",
            "",
        ),
        ("Connector,Reliability\nA <-> B,0.9", "connectors A<->B reliability=0.9", ""),
        ("Source,Target,Probability\nA,B,0.9", "branches A -> B probability=0.9", ""),
        (
            "Mission time: 2 days\nLoop,Count\nL,3\n\nName,Value\n$x,2",
            "system  mission_time=48|loops L count=3|variables x variable=2",
            "",
        ),
        ("Component,Parameter,Value\nA,MTTF (days),2", "components A mttf=48", ""),
        (
            "Draft\nName,Reliability,Owner,Notes\n#1,0.9,Kim,old\nB,n/a,,",
            "components #1 reliability=0.9",
            "title text blank",
        ),
        (
            "Name,Reliability,Source,Weight\nA,0.9,manual,3",
            "components A reliability=0.9|components A weight=3",
            "column",
        ),
        (
            "Name,Source,Weight,Reliability,Mass,Rule\n"
            "A,x,2,[0.8; 1],60%,Dempster\n,,,0.9,40%,\nA,y,1,0.9,,",
            "components A reliability="
            "dempster(x * 2: [0.8, 1, 0.6], [0.9, 0.9, 0.4]; y: [0.9, 0.9, 1])",
            "column continued",
        ),
    ],
)
def test_layouts(content, expected, codes):
    assert read(content) == (
        dict(p.split("=") for p in expected.split("|")),
        [f"sheet-{c}" for c in codes.split()],
    )


@pytest.mark.parametrize(
    ("section", "quantity"),
    [(name, q) for name, section in SECTIONS.items() for q in section.quantities],
)
def test_every_quantity_of_every_section(section, quantity):
    name = "A->B" if section == "connectors" else "A"
    expected = {f"{section} {name} {quantity}": "1"}
    assert read(f"Section,Name,Quantity,Value\n{section},{name},{quantity},1")[0] == expected
    if section not in ("variables", "states", "transitions"):
        heading = "exposure exponent" if quantity == "exposure" else quantity.replace("_", " ")
        assert read(f"{section},{heading}\n{name},1")[0] == expected


@pytest.mark.parametrize(
    ("content", "code", "line", "words"),
    [
        ('Name,MTTF\nA,"1,000"', "sheet-ambiguous", 2, "1 or 1000"),
        ("Name;MTTF\n\nA;1.000", "sheet-ambiguous", 3, "1 or 1000"),
        ("Name;Reliability;MTTF\nA;0,9;\nB;0.9;1,500", "sheet-ambiguous", 3, "1.5 or 1500"),
        ("Name;Reliability\nA;0 failures in 1.000 runs", "sheet-ambiguous", 2, "1 or 1000"),
        ("Name,Reliability\nA,99", "value-out-of-range", 2, "per cent"),
        ("Name,Reliability (%)\nA,0.99", "sheet-ambiguous", 2, "0.99% or 99%"),
        ("Name,Reliability\nA,0,99", "sheet-ambiguous", 2, "comma"),
        ("Name,Reliability,Cost\nA,0,99", "sheet-ambiguous", 2, "comma"),
        ("Name,Failure probability,Note\nA,0,01", "sheet-ambiguous", 2, "comma"),
        ("Name,Failure probability,Cost\nA,0,5", "sheet-ambiguous", 2, "comma"),
        ("Name,MTTF,MTTR\nA,5,000", "sheet-ambiguous", 2, "comma"),
        ("Name,Reliability\nA,0.9\nB,0.9\nTotal,1.8", "value-out-of-range", 4, "totals"),
        ("Name,MTTF,MTTR\nA,5,500,", "sheet-ambiguous", 2, "comma"),
        ("Name;Reliability\nA;0.9;0.8", "sheet-shape", 2, "3 cells"),
        ("Name;Reliability\nA;min(0,9, 1)", "sheet-ambiguous", 2, "decimal comma"),
        ("Variable,Value\nx,2-5", "sheet-ambiguous", 2, "range"),
        ("Name,Reliability\nA,1/2/2024", "sheet-cell", 2, "date"),
        ("Name,MTTF\nA,2024-01-05", "sheet-cell", 2, "date"),
        ("Name,Reliability\nA,#DIV/0!", "sheet-cell", 2, "error"),
        ("Name,MTTF\nA,10⁶", "unit-unknown", 2, "unit"),
        ("Name,Failure rate (per million h)\nA,3", "unit-unknown", 2, "FIT"),
        ("Name,MTTF,Unit\nA,3 h,days", "sheet-ambiguous", 2, "unit"),
        ("Name,MTTF lower,MTTF upper\nA,3 h,4 days", "sheet-ambiguous", 2, "units"),
        ("Name,Weight (kg)\nA,3\nB,500 g", "sheet-ambiguous", 3, "one unit"),
        ("Name,Reliabilty,Cost\nA,0.9,1", "sheet-column-unknown", 1, "'reliability'"),
        ("Name,Predicted MTTF,Cost\nA,9,1", "sheet-column-unknown", 1, "'mttf'"),
        ("Name,Reliability,reliability\nA,0.9,0.8", "sheet-ambiguous", 1, "both"),
        ("Scenario,Component,Reliability\nS,A,0.9", "sheet-ambiguous", 1, "names"),
        ("Name,Lower,Upper,Coverage\nA,0.9,1,0.95", "sheet-ambiguous", 1, "coverage"),
        (
            "Name,Source,Weight,Lower,Upper,Mass,Cost\nA,x,2,0.9,1,1,5",
            "sheet-ambiguous",
            1,
            "Source weight",
        ),
        ("Failure probabilities\nName,Value\nA,0.1", "sheet-ambiguous", 2, "title"),
        (
            "Name,Failure probability,\nName,Lower,Upper\nA,0.1,0.2",
            "sheet-ambiguous",
            2,
            "two rows",
        ),
        ("Name,Reliability,Lower,Upper\nA,0.5,0.8,0.9", "value-conflict", 2, "outside"),
        ("Name,Reliability,Failure probability\nA,0.9,0.1", "value-conflict", 2, "keep one"),
        ("Name,Lower,Upper\nA,0.9,", "sheet-shape", 2, "upper"),
        ("Name,Lower,Upper\nA,0.9,0.8", "value-unreadable", 2, "reversed"),
        ("Name,Reliability\nA,0.9\nA,0.8", "duplicate-name", 3, "row 2"),
        ("Name,Reliability\nA,0.9\n,0.8", "sheet-shape", 3, "no name"),
        ("Name,Reliability,Mass\nA,0.9,0.5\nA,0.8,0.4", "value-unreadable", 2, "0.9, not 1"),
        (
            "Name,Reliability,Mass,Source weight\nA,0.9,0.5,1\nA,0.8,0.5,2",
            "value-conflict",
            3,
            "second weight",
        ),
        ("Component,Min reliability\nA,0.9", "unknown-key", 2, "'reliability'"),
        ("Section,Name,Value\nhosst,A,1", "unknown-key", 2, "'hosts'"),
        ("From,To,Reliability\nA,,0.9", "sheet-shape", 2, "two ends"),
        ('Name,Reliability,Note\nA,0.9,"open\nB,0.8,', "sheet-malformed", 2, "quote"),
        ("A,0.9\nB,0.8", "sheet-header", 1, "header"),
        ("Name,Reliability\n<<<<<<< ours\nA,0.9", "merge-conflict", 2, "merge"),
        ("Shape,Value\nsystem,format_version,2", "format-version", 2, "upgrade"),
    ],
)
def test_doubts_are_named(content, code, line, words):
    found = refusal(content)
    assert (found.code, found.location.line) == (code, line)
    assert words in str(found)


def test_names_in_another_case_or_code_page(model):
    model.activity("Run", "* Café db DB Мост .")
    assert (
        model.reliability(
            parameters=source("Name,Value\nCAFÉ,0.9".encode("cp1252")), default_reliability=1
        )
        == 0.9
    )
    assert "name-case" in model.codes(parameters=source("Name,Value\nCAFÉ,0.9"))
    assert model.error(parameters=source("Name,Value\nDb,0.9")).code == "name-unknown"
    assert "UTF-8" in model.error(parameters=source("Name,Value\nДом,0.9".encode("cp1251"))).hint


def test_values_above_the_header_are_a_warning(model):
    model.activity("Run", "* A B .")
    found = model.analyze(parameters=source("A,0.9\nName,Reliability\nB,0.9")).diagnostics
    assert [d.severity for d in found if d.code == "sheet-above-header"] == ["warning"]


def test_content_tells_the_format_when_the_suffix_does_not():
    expected = {"components A reliability": "0.9"}
    assert read("Name\tReliability\r\nA\t0,9".encode("utf-16"), "export.txt")[0] == expected
    assert read("components: {A: 0.9}", "values")[0] == expected
    assert read(workbook(Data=[["Name", "Reliability"], ["A", 0.9]]), "old.xls")[0] == expected


def test_number_formats_and_worksheets():
    def edit(book):
        book["Old"].sheet_state = "hidden"
        book["Hosts"].merge_cells("B2:B3")
        book["Hosts"].row_dimensions[3].hidden = True

    parts = [["A", (0.995, "0.0%")], ["B", (99.5, '0.0"%"')], ["C", 99.5], ["D", (0.005, "0%")]]
    hosts = [["Name", "MTTF", "MTTR"], ["R1", (2, '0 "days"'), 1.125], ["R2"]]
    head = ["Name", "Reliability (%)"]
    found, codes = read(
        workbook(edit, Parts=[head, *parts], Hosts=hosts, Old=[head, ["A", 50]], Cover=[["Draft"]])
    )
    assert [found.pop(f"components {name} reliability") for name in "ABCD"] == [
        "0.995",
        "0.995",
        "0.995",
        "0.005",
    ]
    assert found == {"hosts R1 mttf": "48", "hosts R1 mttr": "1.125", "hosts R2 mttf": "48"}
    assert codes == ["sheet-hidden", "sheet-unread", "sheet-text"]


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("=1-0.01", "no saved result"),
        ("#REF!", "#REF!"),
        (datetime.date(2024, 1, 5), "date"),
        ((0.5, "[h]:mm"), "date"),
        (True, "True"),
        ("5.000", "5 or 5000"),
    ],
)
def test_cells_without_a_number(cell, words):
    found = refusal(workbook(Data=[["Name", "MTTF"], [], ["A", cell]]))
    assert found.location.line == 3
    assert words in found.message
    assert "worksheet 'Data'" in found.message


def test_a_formula_gives_its_saved_result_unless_that_is_a_placeholder():
    book = workbook(Data=[["Name", "Failure probability"], ["A", "=1/4"]])

    def saved(result):
        return rezipped(
            book,
            lambda part: part.replace(b"<v></v>", b"<v/>").replace(b"<v/>", b"<v>%s</v>" % result),
        )

    assert read(saved(b"0.25"))[0] == {"components A failure_probability": "0.25"}
    assert "no saved result" in refusal(saved(b"0")).message


def test_rows_beyond_the_stated_range_are_read():
    book = workbook(Data=[["Name", "Cost"], ["A", 1], ["B", 2]])
    assert (
        len(read(rezipped(book, lambda part: part.replace(b'ref="A1:B3"', b'ref="A1:B2"')))[0]) == 2
    )


def test_other_formats_get_advice(run, tmp_path):
    with zipfile.ZipFile(ods := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "<a/>")
    assert "OpenDocument" in refusal(ods.getvalue(), "v.ods").message
    assert ".xlsx" in refusal(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "v.xls").hint
    assert run("init", SHOP, "-o", tmp_path / "v.ods").exit_code == 2
    assert not list(tmp_path.iterdir())


def test_limits():
    book = workbook(Data=[["Name", "Cost"], ["A", 1]])

    def grown(extra):
        return rezipped(book, lambda part: part.replace(b"</sheetData>", extra + b"</sheetData>"))

    assert "rows" in refusal("Name,Cost\n" + "A,1\n" * 100_000).message
    assert "rows" in refusal(grown(b"<row><c><v>1</v></c></row>" * 100_000)).message
    assert "columns" in refusal("Name,Cost" + ",x" * 499).message
    assert "unpacked" in refusal(grown(b" " * (64 << 20))).message
    assert "cells" in refusal(grown(b'<row r="999999999999"/>')).message
    entity = b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'
    assert (
        "entities"
        in refusal(rezipped(book, lambda part: part.replace(b"<worksheet", entity))).message
    )


EVERYTHING = """
mission_time: 2 days
variables: {x: 1 - 5, y: 1.125}
hosts:
  Rack; 1, left: {mttf: [100 day, 200 day], mttr: {uniform: [1, 3], unit: h}}
components:
  Storefront: {replicas: 2, host: ["Rack; 1, left", "Rack; 1, left"], cost: 1.125, reliability: 0.999999999999999999}
  Inventory: {failure_rate: 1.125 * $y FIT, backups: [], host: []}
  Shipping: {reliability: 99.5%, backups: [Spare]}
  Spare: {failures: 2, runs: 1000}
  Catalogue:
    reliability:
      evidence: [{source: "=a: b", weight: 2, intervals: [[90, 100, 0.25], [95, 99, 0.75]]}, {source: "=A: b", intervals: [[92, 97]]}]
      rule: dempster
      unit: "%"
connectors:
  - between: [Storefront, Search index]
    reliability: {evidence: [{intervals: [[0.9, 0.95, 0.5], [0.99, 1, 0.5]]}]}
loops: {Each result page: -$x}
scenarios: {Checkout: {share: 0.4, min_reliability: 0.9}, Search: 0.6}
"""  # noqa: E501


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".yaml"])
@pytest.mark.parametrize(
    ("design", "file"),
    [
        (SHOP, memory("all.yaml", EVERYTHING)),
        *(
            (SHOP, SAMPLES / f"shop_{name}.yaml")
            for name in ("deployment", "estimates", "field_data")
        ),
        (SATELLITE, SAMPLES / "satellite_evidence.yaml"),
    ],
)
def test_init_carries_everything_over(design, file, suffix):
    def given(parameters):
        loaded = umlrel.load(design, parameters=parameters)
        values = [*loaded.values.values(), *loaded.variables.values()]
        return sorted((p.name, p.quantity) for p in values if p.rank), sorted(
            e.name for e in loaded.relinked
        )

    written = memory(
        f"new{suffix}", umlrel.parameter_file(umlrel.inspect(design, parameters=file), suffix)
    )
    assert given(written) == given(file)
    assert outcome(design, written) == outcome(design, file)
    assert not [
        d for d in umlrel.load(design, parameters=written).diagnostics if d.code.startswith("sheet")
    ]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_names_stay_text_and_read_back(model, run, tmp_path, suffix):
    names = [
        "=1+1",
        "+a",
        "-b",
        "@c",
        "'d",
        "'=e",
        "f;=g",
        "007",
        "1e3",
        "#N/A",
        "# h",
        'i "j", k',
        "系统",
        "Value",
        "-",
    ]
    activity = model.activity("Run", " ".join(["*", *(f"n{n}" for n in range(len(names))), "."]))
    for number, name in enumerate(names):
        activity.node(f"n{number}").attributes["name"] = name
    design, file = model.save(tmp_path), tmp_path / f"values{suffix}"
    assert run("init", design, "-o", file).exit_code == 0
    if suffix == ".csv":
        rows = list(csv.reader(io.StringIO(file.read_text("utf-8-sig"))))
        pieces = [piece for row in rows for cell in row for piece in cell.split(";")]
        assert not [piece for piece in pieces if piece.startswith(("=", "+", "-", "@", "007"))]
        with file.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows(
                [*r[:5], "0.9" if r[0] == "components" else r[5], *r[6:]] for r in rows
            )
    else:
        book = openpyxl.load_workbook(file)
        rows = [row for row in book.active.iter_rows() if row[0].value == "components"]
        assert [(row[1].value, row[1].data_type) for row in rows] == [(name, "s") for name in names]
        for row in rows:
            row[5].value = 0.9
        book.save(file)
    assert model.reliability(parameters=memory(file.name, file.read_bytes())) == close(
        0.9 ** len(names)
    )


def test_init_keeps_a_value_on_one_lifeline(model):
    talk = model.interaction()
    talk.lifeline("front", model.component("Server", 0.9))
    talk.send(None, "front")
    inventory = umlrel.inspect(
        model.source(), parameters=memory("v.yaml", "components: {front: 0.5}")
    )
    assert model.reliability(parameters=source(umlrel.parameter_file(inventory, "csv"))) == 0.5


def test_init_says_what_it_does_not_carry_over(run, tmp_path):
    (old := tmp_path / "old.csv").write_text("Name,Reliability,Owner\nMailer,0.9,Kim")
    assert "'Owner'" in run("init", SHOP, "-p", old, "-o", tmp_path / "new.xlsx").stderr


@pytest.mark.parametrize(("suffix", "absent"), [("yaml", "parameters.sheets"), ("csv", "openpyxl")])
def test_imports_are_only_those_needed(suffix, absent):
    call = f"umlrel.load('samples/satellite.uml', parameters='samples/satellite_evidence.{suffix}')"
    code = f"import sys, umlrel; {call}; print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    ).stdout
    assert "umlrel.parameters.formats" in modules
    assert absent not in modules


def test_damaged_files_give_diagnostics():
    chance = random.Random(5)
    inventory = umlrel.inspect(SHOP, parameters=memory("all.yaml", EVERYTHING))
    text, book = (umlrel.parameter_file(inventory, suffix) for suffix in (".csv", ".xlsx"))
    words = [
        *text.replace(b"\n", b",").split(b","),
        *b'" ; \n \r \0 \xff % [ ( 1e999 0 -1 9,9 [1;2] $x <'.split(b" "),
    ]

    def damage(data, separator=b","):
        pieces = data.split(separator)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(min(len(pieces), chance.choice([16, 10**6])))
            pieces[at] = chance.choice([b"", pieces[at]]) + chance.choice(words)
        return separator.join(pieces)

    files = [damage(chance.choice([text, SAMPLE.encode()])) for _ in range(400)]
    files += [
        rezipped(book, lambda part: damage(part, b'"') if chance.random() < 0.2 else part)
        for _ in range(40)
    ]
    files += [damage(book, b"\0")[: chance.choice([900, None])] for _ in range(20)]
    refused = 0
    for content in files:
        try:
            read_parameters(source(content), Log())
        except umlrel.UmlrelError as problem:
            assert all(found.hint and found.location.file for found in problem.diagnostics)
            refused += 1
    assert 20 < refused < len(files) - 20


def test_a_row_of_units_may_repeat_a_heading_but_not_contradict_it():
    model = memory("m.yaml", "components: {Pump: }\nscenarios: {Lift: {block: Pump}}")

    def analysed(unit):
        sheet = memory("v.csv", f"Component,MTTF (day)\n,{unit}\nPump,10\n")
        return umlrel.analyze(model, parameters=sheet, mission_time="1 h")

    assert analysed("day").results[0].mttf.lower == close(240, 1e-6)
    with pytest.raises(umlrel.UmlrelError, match="cannot have the unit 'day h'"):
        analysed("h")
