"""Units of time, of rate and of data size, as MARTE, DAM and people write them."""

from __future__ import annotations

import re
from decimal import Context, Decimal

_DIGITS = Context(prec=80)
#: The length of each unit of time in seconds, by its spellings.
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


def _seconds_by_name() -> dict[str, Decimal]:
    by_name = {}
    for spellings, seconds in _SECONDS.items():
        for name in spellings.split():
            by_name[name] = Decimal(seconds)
    return by_name


_TIMES = _seconds_by_name()
HOURS = {name: _DIGITS.divide(seconds, 3600) for name, seconds in _TIMES.items()}
#: For times in a model that states no unit but keeps to one, so that their ratios need no guess.
MODEL_TIME = "time units"
HOURS["timeunits"] = Decimal(1)

PER_HOUR = {f"/{name}": _DIGITS.divide(3600, seconds) for name, seconds in _TIMES.items()}
PER_HOUR |= {"hz": PER_HOUR["/s"], "rpm": PER_HOUR["/min"], "fit": Decimal("1e-9")}
_HERTZ = {"millihz": "1e-3", "khz": "1e3", "mhz": "1e6", "ghz": "1e9"}
PER_HOUR |= {name: Decimal(hertz) * PER_HOUR["/s"] for name, hertz in _HERTZ.items()}
PER_CENT = {"%": Decimal("0.01")}

#: The size of each unit in bits, by its spellings. In MARTE's library a KB is 1024 bytes.
_BITS = {"bit bits": 1, "byte bytes": 8, "kb kib": 2**13, "mb mib": 2**23, "gb gib": 2**33}


def _kilobytes_by_name() -> dict[str, Decimal]:
    by_name: dict[str, Decimal] = {}
    for spellings, bits in _BITS.items():
        by_name |= dict.fromkeys(spellings.split(), _DIGITS.divide(bits, 2**13))
    return by_name


KILOBYTES = _kilobytes_by_name()
_BITS_OR_BYTES = "bits or bytes"

#: For tags that DAM defines as percentages, and that models also fill with fractions.
PERCENT_OR_FRACTION = "(% if above 1)"

#: MARTE's other units, by what they measure. No time or rate has one of these.
_OTHER_MEASURES = {
    "power": ("W", "mW", "KW"),
    "data size": ("bit", "Byte", "KB", "MB", "GB"),
    "data rate": ("b_per_s", "Kb_per_s", "Mb_per_s"),
    "energy": ("J", "KJ", "Wh", "KWh", "mWh"),
    "length": ("m", "cm", "mm"),
    "area": ("mm2", "um2"),
    "weight": ("g", "mg", "kg"),
}


def why_unfit(unit: str) -> str:
    """Why a unit of MARTE's cannot be converted to a time or a rate; empty for any other."""
    key = unit_key(unit)
    if key.removeprefix("/") in ("tick", "ticks"):
        return "a tick has no fixed length"
    if key == _BITS_OR_BYTES:
        return "a small b may stand for bits or for bytes"
    for measure, units in _OTHER_MEASURES.items():
        if key in map(str.casefold, units):
            return f"it is a unit of {measure}"
    return ""


def unit_key(unit: str) -> str:
    """A unit as the tables spell it: DAM's `fail_hr` and `1/h` are both `/` and a time."""
    unit = re.sub(r"^.*(::|Kind\.)", "", unit.replace(" ", ""))
    if unit in ("b", "kb", "Kb", "mb", "Mb", "gb", "Gb"):
        return _BITS_OR_BYTES
    if unit == "B":
        return "byte"
    unit = unit.replace("mHz", "millihz").casefold()
    return re.sub(r"^(1|fail|failures?|ft|repairs?|rec)[_/]", "/", unit)
