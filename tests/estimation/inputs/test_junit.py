"""JUnit XML: attempts and failures, by class."""

import pytest

from tests.estimation.inputs.support import (
    read,
    refusal,
)


def case(name="t", inside="", group="Cart", more=""):
    return f'<testcase classname="{group}" name="{name}" {more}>{inside}</testcase>'


def suite(*cases, name="all"):
    return f'<testsuite name="{name}" tests="99" failures="0">{"".join(cases)}</testsuite>'


def counts(text):
    """Attempts, failures, cases that ran, and those that did not."""
    return {test.name: tuple(test[1:]) for test in read(text).tests}


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ("", (1, 0, 1, 0)),
        ("<system-out><![CDATA[<failure/>]]><error/></system-out>", (1, 0, 1, 0)),
        ("<failure/>", (1, 1, 1, 0)),
        ("<failure/><failure/><error/>", (1, 1, 1, 0)),
        ("<skipped/>", (0, 0, 0, 1)),
        ("<skipped/><error/>", (1, 1, 1, 0)),
        ("<flakyFailure/><flakyError/>", (3, 2, 1, 0)),
        ("<failure/><rerunFailure/><rerunError/>", (3, 3, 1, 0)),
    ],
)
def test_one_case(inside, expected):
    assert counts(suite(case(inside=inside))) == {"Cart": expected}


def test_a_status_as_an_attribute():
    text = suite(
        case(more='status="notrun"'), case(more='status="fail"'), case(more='status="run"')
    )
    assert counts(text) == {"Cart": (2, 1, 2, 1)}


def test_without_a_class_the_innermost_suite_counts():
    inner = suite(case(group=""), case("adds", group="adds"), name="inner")
    text = f"<testsuites>{suite(inner, case(group=''), name='outer')}</testsuites>"
    assert counts(text) == {"inner": (2, 0, 2, 0), "outer": (1, 0, 1, 0)}


def test_repeated_cases_are_reruns_only_in_pytests_reports():
    cases = [case("flaky"), case("bad"), case("flaky"), case("bad", "<failure/>"), case("good")]
    assert counts(suite(*cases, name="pytest")) == {"Cart": (5, 3, 3, 0)}
    assert counts(suite(*cases, name="TestNG")) == {"Cart": (5, 1, 5, 0)}


def test_two_runs_of_pytest_in_one_file_are_no_reruns():
    text = f"<testsuites>{suite(case(), name='pytest') * 2}</testsuites>"
    assert counts(text) == {"Cart": (2, 0, 2, 0)}


def test_pytests_failed_teardown_is_no_further_attempt():
    teardown = case(inside='<error message="failed on teardown with OSError"/>')
    text = suite(case(), case(inside="<failure/>"), teardown, name="pytest")
    assert counts(text) == {"Cart": (2, 2, 1, 0)}


@pytest.mark.parametrize(
    "text",
    [
        suite(case("cart", "<error/>", "Test suite failed to run")),
        suite(case("cart", '<error message="collection failure"/>', ""), name="pytest"),
        suite(case("TestMain", "<failure/>", ""), name="cart"),
        suite(case("initializationError", "<error/>", "cart")),
    ],
)
def test_a_suite_that_never_ran(text):
    assert counts(text) == {"cart": (0, 0, 0, 1)}
    assert read(text).codes == ["tests-never-ran"]


@pytest.mark.parametrize("codec", ["UTF-8", "UTF-16", "Shift_JIS"])
def test_encodings(codec):
    text = f'\n<?xml version="1.0" encoding="{codec}"?><!-- <a> -->{suite(case(group="注文"))}'
    result = read(text.encode(codec))
    assert (result.tests[0].name, result.codes) == ("注文", [])


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ('<!DOCTYPE a [\n<!ENTITY b "c">]>' + suite(case("&b;")), "xml-entity", 2),
        ('<!DOCTYPE a [<!ENTITY b SYSTEM "absent">]>' + suite(case("t", "&b;")), "xml-entity", 1),
        ('<!DOCTYPE a SYSTEM "absent.dtd">' + suite(case("t", "&b;")), "xml-entity", 1),
        (suite(case(), "\n<SECRET>"), "xml-malformed", 2),
        (suite(case(), "\n", case())[:-20], "xml-truncated", 2),
        (suite("<a>" * 100_000), "limit-nesting", 1),
        (suite(case("x" * 100_000)), "limit-message", 1),
    ],
    ids=range(7),
)
def test_refusals(text, code, line, small_messages):
    problem = refusal(text)
    assert (problem.code, problem.location.line) == (code, line)
    assert "SECRET" not in str(problem)


def test_a_dtd_is_not_read(tmp_path):
    dtd = tmp_path / "report.dtd"
    dtd.write_text('<!ATTLIST testcase status CDATA "notrun">')
    assert counts(f'<!DOCTYPE a SYSTEM "{dtd}">{suite(case())}') == {"Cart": (1, 0, 1, 0)}


def test_long_output_is_no_large_record(small_messages):
    output = f"<system-out><![CDATA[{'x' * 200_000}]]></system-out>"
    assert counts(suite(case(inside=output))) == {"Cart": (1, 0, 1, 0)}
