"""A 50 MB export that is mostly classes and diagram layout, against a bare parse."""

import json

from tests.benchmarks.harness import Ratio, bare_parse, command
from tests.support import close
from tests.support.papyrus import Model

CLASS = """\
    <packagedElement xmi:type="uml:Class" xmi:id="_class_{n:016}" \
name="Customer record {n}" visibility="public">
      <ownedAttribute xmi:type="uml:Property" xmi:id="_field_{n:016}" \
name="next" type="_class_{n:016}">
        <lowerValue xmi:type="uml:LiteralInteger" xmi:id="_lower_{n:016}" value="1"/>
      </ownedAttribute>
      <ownedOperation xmi:type="uml:Operation" xmi:id="_method_{n:016}" \
name="update" visibility="public"/>
    </packagedElement>
"""
SHAPE = """    <mdElement elementClass="Class" xmi:id="_shape_{n:016}">
      <elementID xmi:idref="_class_{n:016}"/>
      <geometry>120, 340, 210, 96</geometry>
      <compartment compartmentID="ATTRIBUTES" isContentLocked="false" \
xmi:value="_field_{n:016}^_method_{n:016}"/>
    </mdElement>
"""


def measure(folder):
    model, count = Model(), 62_000
    model.activity("Run", f"* {' '.join(f'a{n}' for n in range(50))} .")
    classes, shapes = ("".join(piece.format(n=n) for n in range(count)) for piece in (CLASS, SHAPE))
    ending = f"{classes}  </uml:Model>\n  <xmi:Extension>\n{shapes}  </xmi:Extension>"
    (path := folder / "large.uml").write_text(model.xml().replace("  </uml:Model>", ending))
    ours = command("analyze", path, "--default-reliability", 0.99, "--format", "json")
    bare = bare_parse(path)
    assert json.loads(ours.output)["results"][0]["reliability"]["lower"] == close(0.99**50)
    size = f"{path.stat().st_size / 1e6:.0f} MB export against a bare parse"
    yield Ratio(f"{size}, time", ours.seconds, bare.seconds, 2)
    yield Ratio(f"{size}, memory", ours.megabytes, bare.megabytes, 1.5, "MB")
