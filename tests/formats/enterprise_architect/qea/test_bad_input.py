import random
import sqlite3
from contextlib import closing

import pytest

import umlrel
from tests.formats.enterprise_architect.qea.projects import (
    CHECKOUT,
    FRAME,
    TABLES,
    Project,
    codes,
    figure,
    said,
    shop,
)
from tests.support import close
from tests.support.papyrus import memory
from umlrel.extend import Source

PAGE = 1024
ENDLESS = "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT max(n) FROM r"


def refusal(data):
    with pytest.raises(umlrel.UmlrelError) as raised:
        umlrel.load(memory("shop.qea", data) if isinstance(data, bytes) else data)
    problem = raised.value.diagnostics[0]
    assert problem.location.file.endswith("shop.qea")
    assert problem.hint
    return f"{problem.code}: {problem.message}; {problem.hint}"


@pytest.mark.parametrize("length", [0, 10, 99, PAGE, -PAGE, -1])
def test_a_truncated_file(length):
    assert refusal(shop().data()[:length]).startswith("database-truncated")


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (random.Random(1).randbytes(4096), "not-uml: the file is encrypted"),
        (b"\0\1\0\0Standard Jet DB\0", "transfer it to a .qea file"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ],
    ids=["encrypted", "jet", "pointer"],
)
def test_a_file_that_is_no_database(data, text):
    assert text in refusal(data)


def test_the_database_of_another_program():
    script = "".join(f"DROP TABLE {table};" for table in TABLES) + "CREATE TABLE cookies (name);"
    assert "a SQLite database, but no Enterprise Architect" in refusal(shop().data(script))


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ("DROP TABLE t_objectproperties", "no table 't_objectproperties'"),
        ("ALTER TABLE t_connector DROP COLUMN SeqNo", "t_connector has no column 'SeqNo'"),
        (f"DROP TABLE t_xref; CREATE VIEW t_xref AS {ENDLESS}", "no table 't_xref'"),
        ("ALTER TABLE t_object ADD COLUMN Big AS (zeroblob(1e9))", "'Big' of t_object is computed"),
    ],
)
def test_another_schema(script, text):
    problem = refusal(shop().data(script))
    assert problem.startswith("database-schema")
    assert text in problem


@pytest.mark.parametrize("forgery", ["rootpage = 2", "type = 'table'"])
def test_a_view_cannot_pass_for_a_table(forgery):
    script = f"""
        DROP TABLE t_xref;
        CREATE VIEW t_xref AS {ENDLESS};
        PRAGMA writable_schema = ON;
        UPDATE sqlite_master SET {forgery} WHERE type = 'view';
    """
    assert refusal(shop().data(script)).startswith(("database-damaged", "database-schema"))


def test_views_triggers_and_checks_are_never_run():
    script = f"""
        CREATE VIEW t_objectscenarios AS {ENDLESS};
        CREATE TRIGGER t_object BEFORE UPDATE ON t_object BEGIN {ENDLESS}; END;
        PRAGMA ignore_check_constraints = ON;
        ALTER TABLE t_object ADD COLUMN Checked CHECK (0);
    """
    assert figure(shop().analyze(script)) == close(CHECKOUT)


def test_a_long_default_in_many_rows_does_not_fill_the_memory():
    script = f"""
        WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r LIMIT 1000)
        INSERT INTO t_diagramlinks (Hidden) SELECT 0 FROM r;
        ALTER TABLE t_diagramlinks ADD COLUMN Long DEFAULT '{"x" * 20_000}';
    """
    assert "yields more than the file can hold" in refusal(shop().data(script))


def test_a_page_that_has_lost_a_row_is_noticed():
    data = bytearray(shop().data())
    page = data.index(b"charge") // PAGE * PAGE
    data[page + 4] -= 1  # the low byte of its number of cells
    assert "database-damaged: the project is damaged: in t_connector" in refusal(bytes(data))


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ("UPDATE t_connector SET SeqNo = 'first'", "row 1 of t_connector {0000"),
        ("UPDATE t_diagramobjects SET RectTop = 1.5", "its RectTop is '1.5'"),
        ("UPDATE t_object SET ParentID = x'00ff'", "its ParentID"),
        ("UPDATE t_object SET Object_ID = NULL", "its Object_ID is missing"),
        ("UPDATE t_connector SET Connector_ID = 7", "that of another row too"),
    ],
)
def test_a_number_that_is_none(script, text):
    problem = refusal(shop().data(script))
    assert problem.startswith("database-damaged")
    assert text in problem


@pytest.mark.parametrize(
    "script",
    [
        "UPDATE t_object SET ParentID = '', Stereotype = 12.5e300 WHERE Name = 'Customer'",
        "UPDATE t_connector SET SeqNo = CAST(SeqNo AS BLOB), Name = NULL, ea_guid = NULL",
        "UPDATE t_connector SET ea_guid = '{SAME}'",
        "UPDATE t_objectproperties SET Value = CAST(Value AS BLOB)",
        "UPDATE t_object SET Name = x'4be4737301' WHERE Name = 'Till'",
    ],
)
def test_odd_values_that_have_one_meaning(script):
    assert figure(shop().analyze(script)) == close(CHECKOUT)


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ("UPDATE t_package SET Parent_ID = 3 - Package_ID", "is inside itself"),
        ("UPDATE t_object SET ParentID = Object_ID WHERE Name = 'Till'", "'Till' is inside itself"),
        ("UPDATE t_object SET ParentID = 999 WHERE Name = 'Till'", "what 'Till' is inside is not"),
    ],
)
def test_owners_that_are_circular_or_gone(script, text):
    analysis = shop().analyze(script)
    assert figure(analysis) == close(CHECKOUT)
    assert text in said(analysis, "export-doubtful")


def test_deep_nesting():
    project = shop()
    owner = None
    for _ in range(2000):
        owner = project.element("Class", "Inner", owner)
    assert refusal(project.data()).startswith("limit-nesting")


def test_a_project_without_flows():
    assert refusal(Project().data()).startswith("no-scenario")


def test_a_project_in_utf16_is_read(tmp_path):
    with closing(sqlite3.connect(":memory:")) as original:
        original.deserialize(shop().data())
        script = "\n".join(original.iterdump())
    with closing(sqlite3.connect(tmp_path / "shop.qeax")) as copy:
        copy.executescript(f"PRAGMA encoding = 'UTF-16le'; {script}")
    assert figure(umlrel.analyze(tmp_path / "shop.qeax")) == close(CHECKOUT)


# A project that is in use


@pytest.fixture
def path(tmp_path):
    (tmp_path / "shop.qea").write_bytes(shop().data())
    return tmp_path / "shop.qea"


def test_changes_in_a_write_ahead_log_keep_a_check_from_passing(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as tool:
        tool.execute("PRAGMA journal_mode = WAL")
        assert umlrel.check(path, min_reliability=0.9, allow=[*FRAME]).passed
        tool.execute("UPDATE t_objectproperties SET Value = 0.5 WHERE Property = 'reliability'")
        assert codes(umlrel.analyze(path)) == {"database-stale", *FRAME}
        assert not umlrel.check(path, min_reliability=0.9, allow=[*FRAME]).passed
    analysis = umlrel.analyze(path)
    assert figure(analysis) == close(CHECKOUT / 0.99 * 0.5)
    assert codes(analysis) == FRAME
    assert [file.name for file in path.parent.iterdir()] == ["shop.qea"]


def test_a_project_that_is_half_written_is_refused(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as tool:
        tool.executescript(
            "PRAGMA cache_size = 1; BEGIN; UPDATE t_object SET Note = zeroblob(1e5);"
        )
        assert refusal(path).startswith("database-locked")
    assert figure(umlrel.analyze(path)) == close(CHECKOUT)


@pytest.mark.parametrize("mode", ["PERSIST", "TRUNCATE"])
def test_a_journal_that_is_done_with_says_nothing(path, mode):
    with closing(sqlite3.connect(path, isolation_level=None)) as tool:
        tool.executescript(f"PRAGMA journal_mode = {mode}; UPDATE t_object SET Alias = 'a';")
    assert path.with_name("shop.qea-journal").exists()
    assert codes(umlrel.analyze(path)) == FRAME


def test_a_log_among_files_in_memory_is_seen_too():
    files = {"a/shop.qea": shop().data(), "a/shop.qea-wal": b"\x37\x7f\x06\x82"}
    assert codes(umlrel.analyze(Source("a/shop.qea", files))) == {"database-stale", *FRAME}


# Anything else


def outcome(data):
    try:
        return umlrel.analyze(memory("shop.qea", data), default_reliability=0.9)
    except umlrel.UmlrelError as problem:
        return problem


def test_flipped_bytes_give_a_result_or_a_diagnostic():
    rng = random.Random(1)
    intact = shop().data()
    used = [position for position, byte in enumerate(intact) if byte]
    refused = 0
    for _ in range(60):
        data = bytearray(intact)
        for position in rng.sample(used, 3):
            data[position] = rng.randrange(256)
        refused += isinstance(outcome(bytes(data)), umlrel.UmlrelError)
    assert 0 < refused < 60


TYPES = (
    *("Action", "Activity", "ActionPin", "ActivityParameter", "ActivityPartition", "Decision"),
    *("Event", "InterruptibleActivityRegion", "LoopNode", "StateNode", "Synchronization"),
    *("State", "StateMachine", "EntryPoint", "ExitPoint", "Region"),
    *("Interaction", "InteractionFragment", "InteractionOccurrence", "MessageEndpoint", "Sequence"),
    *("Actor", "Class", "Component", "Node", "Note", "Object", "Package", "Part", "Port"),
    "UseCase",
)
CONNECTORS = (
    *("ControlFlow", "ObjectFlow", "StateFlow", "Sequence", "Collaboration"),
    *("Association", "Assembly", "Deployment", "Manifest", "NoteLink"),
)


def tangle(rng):
    """A project in which anything is in, of and joined to anything."""
    project = Project()
    kinds = ["Activity", "Sequence", "Statechart"]
    diagrams = [project.diagram(kind, kind, ParentID=rng.randrange(25)) for kind in kinds]
    types = rng.sample(TYPES, rng.randint(3, 10))
    elements = []
    for _ in range(12):
        columns = {key: rng.choice([0, rng.randrange(25)]) for key in ("ParentID", "Classifier")}
        columns |= {"PDATA1": rng.randrange(12), "NType": rng.choice([0, 1, 3, 4, 8, 13, 100, 101])}
        columns |= {"Stereotype": rng.choice([None, None, "actor"])}
        elements.append(project.element(rng.choice(types), rng.choice("abc "), **columns))
    for element in elements:
        top = rng.randrange(100)
        rng.choice(diagrams).show(element, (0, top, 100, top + rng.randrange(100)))
    for element in rng.sample(elements, 3):
        project.tag(element, "reliability", 0.9)
        project.divide(element, ("a", 10), ("b", 20))
        project.operation(element, "run", Type="do", Behaviour=rng.choice(elements).guid)
    connectors = rng.sample(CONNECTORS, 3)
    for _ in range(10):
        columns = {"DiagramID": rng.choice(diagrams).row.id, "PtStartY": -rng.randrange(200)}
        arrow = project.connect(rng.choice(connectors), *rng.choices(elements, k=2), **columns)
        project.xref(arrow, "MOFProps", rng.choice(elements).guid, Behavior="effect")
    return project.data()


def test_any_tangle_gives_a_result_or_a_diagnostic():
    outcomes = [outcome(tangle(random.Random(seed))) for seed in range(30)]
    assert any(getattr(one, "results", None) for one in outcomes)
    assert all(one.diagnostics for one in outcomes)
