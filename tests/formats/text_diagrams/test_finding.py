"""Which diagrams a file holds, what they are called, and on which lines."""

import random

import pytest

import umlrel
from tests.formats.text_diagrams.support import (
    PAY,
    analyze,
    codes,
    fenced,
    figures,
    lines_of,
    puml,
    source,
)

MERMAID = "\n".join([*PAY, ""])
STEPS = ("actor U", "U -> Bank : pay", "' umlrel: reliability = 0.9")
PLANTUML = puml(*STEPS)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *[(f"a.{suffix}", PLANTUML) for suffix in ("puml", "PlantUML", "pu", "iuml", "wsd", "uml")],
        *[(f"a.{suffix}", MERMAID) for suffix in ("mmd", "mermaid", "txt", "diagram", "puml")],
        ("a.txt", "Some words first.\n" + PLANTUML),
        ("a", PLANTUML),
        ("a.puml", "\n".join(STEPS)),
        ("a.mmd", fenced(*PAY)),
    ],
)
def test_a_file_of_its_own(name, text):
    assert figures(analyze(text, name)) == {"a": 0.9}


def test_several_diagrams_to_a_file():
    text = puml("title One", *STEPS) + "prose\n" + PLANTUML.replace("@startuml", "@startuml two")
    assert list(figures(analyze(text + PLANTUML))) == ["One", "two", "a"]
    text = f"{MERMAID}\n---\ntitle: Second\n---\n{MERMAID}"
    assert figures(analyze(text, "a.mmd")) == {"a": 0.9, "Second": 0.9}


@pytest.mark.parametrize(
    "block",
    [
        fenced(*PAY, fence="~~~"),
        fenced(*PAY, fence="`````"),
        fenced(*PAY, language=" Mermaid {theme=dark}"),
        fenced(*PAY, language="{.mermaid}"),
        fenced(*PAY, language="{mermaid}"),
        fenced(*PAY, prefix="   "),
        fenced(*PAY, prefix="> "),
        fenced(*PAY, prefix="> >"),
        "1. Item\n   - Inner\n\n" + fenced(*PAY, prefix="     "),
        "> - Item\n" + fenced(*PAY, prefix=">   "),
        "- " + fenced(*PAY, prefix="  ").lstrip(),
        '!!! note "Box"\n\n' + fenced(*PAY, prefix="    "),
        "<details>\n" + fenced(*PAY) + "</details>\n",
        "<!-- a comment -->\n" + fenced(*PAY),
        "<!-- a\ncomment --> and words\n" + fenced(*PAY),
        f"<!--\n{fenced('flowchart TD', 'A --> B')}-->\n" + fenced(*PAY),
        f"::: mermaid\n{MERMAID}:::\n",
        f'<pre class="mermaid">\n{MERMAID.replace(">", "&gt;")}</pre>\n',
        "{{< mermaid >}}\n" + MERMAID + "{{< /mermaid >}}\n",
        "```mermaid\n" + MERMAID,
        fenced(*STEPS, language="plantuml"),
        fenced(PLANTUML, language=""),
        PLANTUML,
    ],
)
def test_a_block_in_markdown_is_read_and_annotated_in_place(block):
    text = f"---\ntitle: Site\n---\nIntro\n\n## *Pay* [now](x.md) {{#pay}}\n\n{block}"
    assert figures(analyze(text, "a.md")) == {"Pay now": 0.9}

    written = umlrel.annotation(source("a.md", text), caption=True).data
    assert b"reliability = 0.9\n" in written and b"(umlrel)" in written
    again = umlrel.annotation(source("a.md", written), caption=True)
    assert (again.data, figures(again.analysis)) == (written, {"Pay now": 0.9})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.md", "# Only words about mermaid\n"),
        ("a.md", fenced(fenced(*PAY), language="markdown", fence="````")),
        ("a.md", fenced(fenced(*PAY), language="", fence="~~~")),
        ("a.md", f"<!--\n\n{fenced(*PAY)}\n-->\n"),
        ("a.md", f"- Item\n  <!-- old:\n{fenced(*PAY, prefix='  ')}  -->\n"),
        ("a.md", f"<!--\n{puml('A --> B')}{PLANTUML}-->\n"),
        ("a.md", "Example:\n\n" + fenced(*PAY, prefix="    ")),
        ("a.md", fenced(PLANTUML, language="java")),
        ("a.mdx", f"{{/*\n{fenced(*PAY)}*/}}\n"),
        ("a.adoc", f"////\n[plantuml]\n----\n{PLANTUML}----\n////\n"),
        ("a.adoc", f"[source,asciidoc]\n-----\n[plantuml]\n----\n{PLANTUML}----\n-----\n"),
        ("a.adoc", "// plantuml::a.puml[]\n"),
    ],
)
def test_what_is_no_diagram(name, text):
    (note,) = analyze(text, name).diagnostics
    assert (note.code, note.message) == (
        "no-scenario",
        "the document has no PlantUML or Mermaid diagram",
    )


def test_the_mark_of_a_comment_in_code_hides_nothing():
    assert figures(analyze("Write `<!--` first.\n" + fenced(*PAY), "a.md")) == {"a": 0.9}


def test_mdx_has_no_indented_code():
    text = f"<Tabs>\n    <Tab>\n{fenced(*PAY, prefix=' ' * 8)}    </Tab>\n</Tabs>\n"
    assert figures(analyze(text, "a.mdx")) == {"a": 0.9}


def test_a_title_beats_a_heading_and_ids_survive_an_edit():
    text = "Heading\n=======\n" + fenced(*PAY, "title Own") + fenced(*PAY)
    text += fenced(*PAY, language='mermaid title="Given"')
    before, after = analyze(text, "a.md"), analyze("More\n\nlines\n\n" + text, "a.md")
    assert list(figures(before)) == ["Own", "Heading", "Given"]
    assert [one.id for one in before.results] == [one.id for one in after.results]
    assert [one.location.line for one in after.results] == [7, 14, 20]


def test_diagnostics_have_the_lines_of_the_document():
    text = "# Pay\n\n> Quoted:\n>\n" + fenced(*PAY, "Bank->>Vault: open", prefix="> ")
    (note,) = analyze(text, "a.md").diagnostics
    assert (note.severity, note.location.file, note.location.line) == ("assumption", "a.md", 10)


def test_a_named_file_without_a_flow_is_explained():
    analysis = analyze("# Parts\n" + fenced("classDiagram", "A --> B"), "a.md")
    assert codes(analysis) == ["no-scenario", "diagram-skipped"]
    assert "'Parts' has no flow (class diagram)" in analysis.diagnostics[1].message


@pytest.mark.parametrize(
    "block",
    [
        f"[plantuml, pay, svg]\n----\n{PLANTUML}----\n",
        f'["plantuml",format="png"]\n[[anchor]]\n......\n{PLANTUML}......\n',
        f"[mermaid]\nifdef::env-github[[source,mermaid]]\n--\n{MERMAID}--\n",
        f"====\n[source#id,mermaid]\n----\n{MERMAID}----\n====\n",
        f"[mermaid]\n{MERMAID}\nProse.\n",
        fenced(*PAY),
        "plantuml::parts/pay.puml[format=svg]\n",
        "[plantuml]\n....\ninclude::parts/pay.puml[]\n....\n",
        ":where: parts\n\n[plantuml]\n....\ninclude::{where}/pay.puml[]\n....\n",
        "[plantuml]\n....\n@startuml\ninclude::parts/pay.puml[lines=2..3;4]\n@enduml\n....\n",
        "[mermaid]\n....\ninclude::parts/all.txt[tag=pay]\n....\n",
        "include::parts/chapter.adoc[leveloffset=+1]\n",
    ],
)
def test_a_block_in_asciidoc(block):
    files = {
        "parts__pay_puml": PLANTUML,
        "parts__all_txt": f"pie\n%% tag::pay[]\n{MERMAID}%% end::pay[]\nU->>Other: no\n",
        "parts__chapter_adoc": "plantuml::pay.puml[]\n",
    }
    analysis = analyze(f"= Book\n\n== Pay *now*\n\n{block}", "a.adoc", files=files)
    assert (figures(analysis), analysis.diagnostics) == ({"Pay now": 0.9}, ())


def test_asciidocs_titles_and_older_headings():
    block = f"[mermaid]\n----\n{MERMAID}----\n"
    text = f"Payment\n-------\n\n{block}\n.Own title\n{block}"
    assert list(figures(analyze(text, "a.adoc"))) == ["Payment", "Own title"]


def test_an_antora_example():
    page = source("m/pages/deep/a.adoc", "plantuml::example$p.puml[]", m__examples__p_puml=PLANTUML)
    assert figures(umlrel.analyze(page)) == {"p": 0.9}


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("gone.puml[]", "is missing"),
        ("https://example.invalid/a.puml[]", "only relative paths"),
        ("/parts/a.puml[]", "only relative paths"),
        ("{unset}/a.puml[]", "attribute 'unset'"),
        ("loop.puml[]", "includes itself"),
        ("loop.puml[tag=none]", "no tag 'none'"),
    ],
)
def test_an_include_that_fails_costs_only_its_diagram(target, cause):
    text = f"== Bad\n[plantuml]\n----\ninclude::{target}\n----\n== Good\n{fenced(*PAY)}"
    analysis = analyze(text, "a.adoc", files={"loop_puml": "include::loop.puml[]\n"})
    assert figures(analysis) == {"Good": 0.9}
    (failure,) = analysis.failures
    assert failure.diagnostics[0].code == "diagram-missing"
    assert cause in failure.diagnostics[0].message


def test_includes_that_double_come_to_an_end(monkeypatch):
    monkeypatch.setattr("umlrel.formats.text_diagrams.includes._MAX_LINES", 500)
    files = {f"f{n}_puml": f"include::f{n + 1}.puml[]\n" * 2 for n in range(25)}
    analysis = analyze("plantuml::f0.puml[]", "a.adoc", files=files | {"f25_puml": "A -> B"})
    assert "diagram-missing" in codes(analysis) and not analysis.results


def test_a_missing_chapter_is_reported():
    analysis = analyze(f"include::gone.adoc[]\n\n{fenced(*PAY)}", "a.adoc")
    assert lines_of(analysis, "chapter-unread") == [1]


def test_a_merge_conflict_breaks_its_diagram():
    text = puml(*STEPS, "<<<<<<< HEAD", "U -> A", "=======", "U -> B", ">>>>>>> theirs")
    assert lines_of(analyze(text), "merge-conflict") == [5]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "codec", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_endings_are_read_and_kept(codec, ending):
    text = "# Café\n" + fenced(*PAY, "U->>U: déjà") + "No last ending"
    data = text.replace("\n", ending).encode(codec)
    made = umlrel.annotation(source("a.md", data))
    assert figures(made.analysis) == {"Café": 0.9}
    assert lines_of(made.analysis, "encoding-assumed") == ([7] if codec == "cp1252" else [])
    lines = made.data.decode(codec).split(ending)
    kept = [line for line in lines if not line.startswith("%%>")]
    assert (len(lines) - len(kept), ending.join(kept).encode(codec)) == (5, data)


def test_nesting_past_the_limit():
    deep = puml("title Deep", *["opt 50%"] * 61, "A -> B", *["end"] * 61)
    analysis = analyze(deep + puml(*["opt 100%"] * 60, *STEPS, *["end"] * 60))
    assert (lines_of(analysis, "limit-nesting"), figures(analysis)) == ([63], {"a": 0.9})
    assert codes(analyze(">" * 500 + fenced(*PAY), "a.md")) == ["limit-nesting"]


PIECES = [
    *PAY,
    *STEPS,
    *("```", "```mermaid", "```plantuml", "> ", "- ", "    ", "<!--", "-->", "# H", "!!! a", ":::"),
    *("@startuml", "@enduml", "[plantuml]", "[mermaid]", "----", "////", "include::a.adoc[]", ""),
    *("alt a [9%]", "else", "loop 2..1", "end", "ref over U : a", "return", "Bank --> U", "\ufeff"),
    *("'> umlrel result (format 1)", "%% umlrel: share =", "::: mermaid", "flowchart TD", "\0"),
    *("stateDiagram", "[*] --> A", "A --> [*] : 5%", "A --> B", ":a;", "|L|", "state A {", "}"),
]


@pytest.mark.parametrize("name", ["a.md", "a.adoc", "a.puml", "a.mmd"])
def test_any_text_ends_in_a_result_or_a_diagnostic(name):
    rng = random.Random(name)
    opening = {"a.puml": "@startuml\n", "a.mmd": MERMAID}.get(name, "```mermaid\n" + MERMAID)
    for _ in range(80):
        pieces = rng.choices(PIECES, k=rng.randint(0, 12))
        text = opening + "".join(piece + rng.choice(["\n", "\n", "\n", ""]) for piece in pieces)
        try:
            made = umlrel.annotation(source(name, text), caption=True)
        except umlrel.UmlrelError as problem:
            assert problem.diagnostics[0].hint
            continue
        if made.data:
            assert umlrel.annotation(source(name, made.data), caption=True).data == made.data
        else:
            assert not made.analysis.ok
