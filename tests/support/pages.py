"""Reads pages and charts back as a person would: figures from tables, and values from
where marks stand.
"""

import math
import re

import lxml.html

HOSTILE = [
    "</title></svg><script>window.hit=1</script>",
    '"><img src=x onerror=window.hit=1>',
    "a & b &amp; {{ 7*7 }} \\N",
    "泵: #1, [x]",
]


def page(text):
    return lxml.html.fromstring(text.encode(), parser=lxml.html.HTMLParser(encoding="utf-8"))


def having(root, kind, tag="*"):
    return root.xpath(f".//{tag}[contains(concat(' ', @class, ' '), ' {kind} ')]")


def words(element):
    return " ".join(element.text_content().split())


def rows(table):
    header = [words(cell) for cell in table.iter("th")]
    return [dict(zip(header, map(words, row), strict=True)) for row in table.find("tbody")]


def charts(root, title="", width="wide"):
    found = [holder[0] for holder in having(root, width, "div")]
    return [chart for chart in found if chart.get("aria-label").startswith(title)]


def _number(text):
    return float(text.replace(",", "").rstrip("%")) / (100 if text.endswith("%") else 1)


class Ruler:
    """One axis, from its tick marks and their labels alone."""

    def __init__(self, chart, along):
        places = [float(line.get(f"{along}1")) for line in having(chart, f"grid {along}")]
        self.values = [_number(label.text) for label in having(chart, f"soft {along}")]
        steps = [b - a for a, b in zip(self.values, self.values[1:], strict=False)]
        self.log = max(steps) > 2 * min(steps) or (len(steps) == 1 and "log scale" in words(chart))
        self.ticks = [
            (p, math.log10(v) if self.log else v)
            for p, v in zip(places, self.values, strict=True)
            if v or not self.log
        ]
        self.zero = places[0]

    def at(self, value):
        """The place of a value, in pixels."""
        if self.log and not value:
            return self.zero
        (a, low), (b, high) = self.ticks[0], self.ticks[-1]
        return a + (b - a) * ((math.log10(value) if self.log else value) - low) / (high - low)

    def shows(self, places, values):
        return all(
            abs(float(place) - self.at(value)) < 0.3
            for place, value in zip(places, values, strict=True)
        )


def ends_of(mark, along):
    """Of a dot, a span or a bar."""
    if mark.tag == "rect":
        return [float(mark.get("x")), float(mark.get("x")) + float(mark.get("width"))]
    return (
        [mark.get(f"c{along}")] * 2
        if mark.tag == "circle"
        else [mark.get(f"{along}1"), mark.get(f"{along}2")]
    )


def marks(group):
    return group.xpath("circle | rect | line[contains(@class, 'span')]")


def height_of_steps(path, x):
    """Fails on anything but level and upright strokes."""
    start = re.fullmatch(r"M[\d.]+ ([\d.]+)((?:H[\d.]+V[\d.]+)+)", path.get("d"))
    heights = [
        start[1],
        *(y for at, y in re.findall(r"H([\d.]+)V([\d.]+)", start[2]) if float(at) < x),
    ]
    return float(heights[-1])


def is_inert(root):
    handlers = root.xpath("//@*[starts-with(name(), 'on') or name() = 'src']")
    links = [link for link in root.xpath("//@href") if not link.startswith("#")]
    styles = " ".join(root.xpath("//style/text() | //@style"))
    return not (
        handlers
        or links
        or root.xpath("//script | //img | //link")
        or re.search(r"url\(|@import", styles)
    )
