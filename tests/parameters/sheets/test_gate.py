"""What a parameter file leaves unread blocks a check only if it may hold a value."""

import io

import openpyxl
import pytest

import umlrel
from tests.support import close
from tests.support.papyrus import memory
from umlrel.model.codes import meaning

MODEL = "components: {A: 0.5, B: 0.5}\nscenarios: {Run: {series: [A, B]}}"
TABLE = "Component,Reliability\nA,0.99\nB,0.98\n"


def blocking(*files, model=MODEL):
    """The codes that keep a check from passing."""
    try:
        notes = umlrel.analyze(memory("model.yaml", model), parameters=files).diagnostics
    except umlrel.UmlrelError as problem:
        notes = problem.diagnostics
    return {
        note.code
        for note in notes
        if note.severity == "error" or meaning(note.code).blocks == "always"
    }


def with_column(heading, first, second):
    return f"Component,Reliability,{heading}\nA,0.99,{first}\nB,0.98,{second}\n"


@pytest.mark.parametrize(
    "text",
    [
        "Depot parts list,\n,\n" + TABLE,
        "Parts list 2024\nRevision,3\nDate,2024-05-01\nAuthor,Kim\n" + TABLE,
        "Component,Reliability\nA,0.99\n\nMore parts\nComponent,Reliability\nB,0.98\n",
        with_column("Cost ($)", 100, 250),
        with_column("Weight (kg)", "n/a", "n/a"),
        with_column("MTTF", "n/a", "-"),
        with_column("Comment", "0.5", "3 quotes"),
        with_column("Design notes", "0.5", ""),
        with_column("Bemerkung", "laut Datenblatt 2019", ""),
        with_column("Supplier", "Acme", "Bolt"),
        with_column("Part no.", 4711, 4712),
        with_column("Checked on", "2024-05-01", "2024-05-02"),
        with_column("", "ask the supplier", ""),
    ],
)
def test_what_cannot_touch_the_figure_does_not_block(text):
    assert blocking(memory("v.csv", text)) == set()
    found = umlrel.analyze(memory("model.yaml", MODEL), parameters=memory("v.csv", text))
    assert found.results[0].reliability.lower == close(0.9702)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("A,0.1\nComponent,Reliability\nB,0.98", "sheet-above-header"),
        ("0.1,A\nReliability,Component\n0.98,B", "sheet-above-header"),
        ("A,[0.1; 0.2]\nComponent,Reliability\nB,0.98", "sheet-above-header"),
        ('A,"beta(1, 9)"\nComponent,Reliability\nB,0.98', "sheet-above-header"),
        ("A,1 failure in 9 runs\nComponent,Reliability\nB,0.98", "sheet-above-header"),
        ("A,one_minus($p)\nComponent,Reliability\nB,0.98", "sheet-above-header"),
        ("A,50 h\nComponent,MTTF,Reliability\nB,,0.98", "sheet-above-header"),
        ("A,,Rack\nComponent,Reliability,Host\nB,0.98,", "sheet-above-header"),
        ("Version,0.1\nComponent,Reliability\nB,0.98", "sheet-above-header"),
        ("A,backups,B\nName,Quantity,Value\nB,reliability,0.9", "sheet-above-header"),
        (with_column("Cost", "$100", "€250"), "sheet-ambiguous"),
        (with_column("Cost,Currency", "100,USD", "250,EUR"), "sheet-column-unknown"),
        (with_column("Lambda", "1e-4", ""), "sheet-column-unknown"),
        (with_column("Runs on", "Rack", "Rack"), "sheet-column-unknown"),
        (with_column("Ersatz", "B", ""), "sheet-column-unknown"),
        (with_column("", "see below", "0.5"), "sheet-column-unknown"),
        ("Component,Reliability,Cost\nA,n/a,5\nB,0.9,5", "sheet-blank"),
    ],
)
def test_what_may_be_a_value_blocks(text, code):
    assert code in blocking(memory("v.csv", text))


def test_costs_in_two_files_need_one_unit():
    dollars = memory("a.csv", "Component,Cost ($)\nA,5")
    assert blocking(dollars, memory("b.csv", "Component,Cost ($)\nB,5")) == set()
    assert blocking(dollars, memory("b.csv", "Component,Cost (k€)\nB,5")) == {"units-mixed"}


def workbook(*sheets, state="visible"):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        sheet.sheet_state = state if number else "visible"
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize("state", ["visible", "hidden"])
@pytest.mark.parametrize(
    ("rows", "codes"),
    [
        (
            [
                ["How to use"],
                ["1. Fill in every blank"],
                ["Values lie between 0 and 1."],
                ["Version", 2],
            ],
            set(),
        ),
        ([["Pump", 0.5]], {"sheet-unread"}),
        ([["Part", "Runs on"], ["A", "Rack"]], {"sheet-unread"}),
    ],
)
def test_another_worksheet(rows, codes, state):
    table = [["Component", "Reliability"], ["A", 0.99]]
    assert blocking(memory("v.xlsx", workbook(table, rows, state=state))) == codes


@pytest.mark.parametrize("suffix", [".yaml", ".json", ".csv", ".tsv", ".xlsx", ".txt"])
@pytest.mark.parametrize("data", [b"", b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe", b"# nothing\n"])
def test_an_empty_file_blocks(suffix, data):
    assert blocking(memory(f"v{suffix}", data))


def test_an_empty_workbook_or_table_blocks():
    assert blocking(memory("v.xlsx", workbook([]))) == {"parameters-empty"}
    assert blocking(memory("v.csv", "Component,Reliability\n")) == {"parameters-empty"}


def named(one, other):
    return (
        f"components: {{{one}: 0.5, {other}: 0.5}}\n"
        f"scenarios: {{Run: {{series: [{one}, {other}]}}}}"
    )


@pytest.mark.parametrize(
    "layout", ["Component,Reliability\n{},0.99\n{},0.98", "components: {{{}: 0.99, {}: 0.98}}"]
)
@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("gbk", ("服务器", "数据库")),
        ("cp932", ("ポンプ", "表ソ")),  # second bytes that look like | and a backslash
        ("cp949", ("펌프", "밸브")),
        ("big5", ("功能", "伺服器")),
        ("cp1251", ("Насос", "Мост")),
        ("cp866", ("Насос", "Мост")),
        ("cp1250", ("Čerpadlo", "Łącze")),
        ("cp1253", ("Αντλία", "Pump")),
        ("cp1252", ("Kühler", "Pump")),
        ("cp850", ("Kühler", "Pump")),
        ("mac_roman", ("Kühler", "Café")),
    ],
)
def test_the_names_choose_the_code_page(codec, names, layout):
    values = memory("values", layout.format(*names).encode(codec))
    assert blocking(values, model=named(*names)) == set()
    found = umlrel.analyze(memory("model.yaml", named(*names)), parameters=values)
    assert found.results[0].reliability.lower == close(0.9702)


def test_names_that_fit_two_code_pages_block():
    values = memory("v.csv", b"Component,Reliability\n\xe9,0.9")
    assert blocking(values, model=named("é", "й")) == {"sheet-encoding"}


def test_a_note_in_any_code_page_does_not_block():
    assert blocking(memory("v.csv", with_column("Note", "ポンプ、", "").encode("cp932"))) == set()


def test_a_slip_in_a_shared_legacy_file_is_still_an_error():
    values = memory("v.csv", "Component,Reliability\nНасос,0.9\nМоста,0.9".encode("cp1251"))
    models = [memory("one.yaml", named("Насос", "Мост")), memory("two.yaml", MODEL)]
    (slip,) = (
        note
        for note in umlrel.analyze(models, parameters=values).diagnostics
        if note.severity == "error"
    )
    assert "'Моста'" in slip.message
