"""SVG elements, in which names stay text. Colours come from chart.css, by class."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator

from lxml import etree

from umlrel.reports.layout import printable
from umlrel.reports.markup import add_element, xml_text

Element = etree._Element
LINE = 17
_FONT_SIZE = 12.5


def text_width(text: str) -> float:
    """An estimate for Arial and its like, on the wide side."""

    def ems(character: str) -> float:
        if character in " .,:;'|!iljtfI[]()-":
            return 0.32
        if character in "mwMW%@…" or unicodedata.east_asian_width(character) in "WF":
            return 1.0
        return 0.72 if character.isupper() else 0.57

    return _FONT_SIZE * sum(map(ems, text))


def shortened(text: str, width: float) -> str:
    """Without its middle, since names often differ only in their ends."""
    text = " ".join(text.split())
    if text_width(text) <= width:
        return text
    cuts = (
        f"{text[: n - n // 3]}…{text[len(text) - n // 3 :]}"
        for n in range(min(len(text), int(width / 4)), 0, -1)
    )
    return next((cut for cut in cuts if text_width(cut) <= width), "…")


def wrapped(text: str, width: float) -> Iterator[str]:
    line = ""
    for word in text.split():
        if line and text_width(f"{line} {word}") > width:
            yield line
            line = ""
        line = f"{line} {shortened(word, width)}".strip()
    yield line


def shape(parent: Element, tag: str, kind: str, tip: str = "", **measures: float | str) -> Element:
    rounded = {key: v if isinstance(v, str) else f"{v:.1f}" for key, v in measures.items()}
    element = add_element(parent, tag, **{"class": kind or None}, **rounded)
    if tip:
        add_element(element, "title").text = xml_text(printable(tip))
    return element


def label(
    parent: Element, text: str, x: float, y: float, kind: str = "", anchor: str = "start"
) -> None:
    shape(parent, "text", kind, x=x, y=y, **{"text-anchor": anchor}).text = xml_text(
        printable(text)
    )


def new_image() -> Element:
    return etree.Element(
        "svg", {"xmlns": "http://www.w3.org/2000/svg", "class": "chart", "role": "img"}
    )


def finished(image: Element, title: str, width: float, height: float) -> str:
    image.set("aria-label", xml_text(printable(title)))
    for key, value in (
        ("width", f"{width:.0f}"),
        ("height", f"{height:.0f}"),
        ("viewBox", f"0 0 {width:.0f} {height:.0f}"),
    ):
        image.set(key, value)
    return etree.tostring(image, encoding="unicode")
