"""Our indented JSON is that of the standard library, byte for byte."""

import json
import math

import numpy as np
import pytest

from umlrel.model.diagnostics import Location
from umlrel.reports.indenting import indented

FLAT = {"text": 'é "a",\n{', "small": 1e-300, "count": 3, "yes": True, "none": None}


@pytest.mark.parametrize(
    "value",
    [
        None,
        {},
        FLAT,
        {"rows": [FLAT, {"a": "},\n      {"}, FLAT], "one": [FLAT], "gap": [FLAT, {}]},
        [FLAT, [], {}, (1, 2), [[FLAT]]],
        {"a": {"b": [FLAT, 0.1]}, 1: [1], 0.5: {2: 3}, None: [], False: "no"},
        [np.float64(0.1), Location("m.uml", 3)],
    ],
)
def test_it_is_what_json_writes(value):
    assert indented(value) == json.dumps(value, indent=2)


@pytest.mark.parametrize("value", [[math.nan], {"a": [1], "b": math.inf}])
def test_a_number_that_json_lacks_is_refused(value):
    with pytest.raises(ValueError, match="not JSON compliant"):
        indented(value)
