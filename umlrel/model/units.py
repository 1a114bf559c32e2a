"""Units of time and of rate, as MARTE, DAM and people write them."""

from __future__ import annotations

import re
from decimal import Context, Decimal

_DIGITS = Context(prec=80)
_SECONDS = {
    "ns": "1e-9",
    "us \u03bcs": "1e-6",
    "ms": "1e-3",
    "s sec secs second seconds": "1",
    "min mins minute minutes": "60",
    "h hr hrs hour hours": "3600",
    "d day days": "86400",
    "wk week weeks": "604800",
    "month months": "2628000",  # a twelfth of a year of 365 days
    "y yr yrs year years": "31536000",
}

HOURS = {name: _DIGITS.divide(Decimal(s), 3600) for names, s in _SECONDS.items() for name in names.split()}
#: For times in a model that states no unit but keeps to one, so that their ratios need no guess.
MODEL_TIME = "time units"
HOURS["timeunits"] = Decimal(1)
PER_HOUR = {f"/{name}": _DIGITS.divide(3600, Decimal(s)) for names, s in _SECONDS.items() for name in names.split()}
PER_HOUR |= {"hz": PER_HOUR["/s"], "fit": Decimal("1e-9")}
PER_CENT = {"%": Decimal("0.01")}

#: For tags that DAM defines as percentages, and that models also fill with fractions.
PERCENT_OR_FRACTION = "(% if above 1)"


def unit_key(unit: str) -> str:
    """A unit as the tables spell it: DAM's `fail_hr` and `1/h` are both `/` and a time."""
    unit = unit.rpartition("::")[2].replace(" ", "").casefold()
    return re.sub(r"^(1|fail|failures?|ft|repairs?|rec)[_/]", "/", unit)
