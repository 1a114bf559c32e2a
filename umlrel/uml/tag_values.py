"""Reads the value of one tag: VSL text, or a reference to a UML value."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from decimal import Decimal

from umlrel.ecore.metamodel import EObject
from umlrel.model.diagnostics import Diagnostic, Location, Log, suggestion
from umlrel.model.values.distributions import Distribution, distribution
from umlrel.model.values.estimates import parse_value
from umlrel.model.values.expressions import (
    OPERATORS,
    ZERO,
    Estimate,
    Expression,
    Interval,
    Invalid,
    Operation,
    Parameter,
    Value,
    Variable,
    show,
)
from umlrel.model.values.tuples import LITERALS, NFP_FIELDS, literal, parse_tuple
from umlrel.model.values.units import unit_key
from umlrel.model.values.vsl import VslError, constant, interval, split
from umlrel.uml.exponentials import exponential_mean
from umlrel.uml.reader import UML, UmlReader, text_of

_DECLARATION = re.compile(
    r"\s*(?:in|out|inout)?\s*\$\s*(?P<name>\w+)\s*"
    r"(?::\s*\w+(?:\s*(?:::|\.)\s*\w+)*\s*)?"  # its type
    r"(?:=(?P<default>.*))?",
    re.DOTALL,
)
_NEXT_DECLARATION = re.compile(r"\s*(?:in|out|inout)?\s*\$")
#: By the ends of their names: the tags that hold a probability, and those that hold a mean time.
_PROBABILITY = re.compile(
    r"(reliability|prob|probability|share|coverage|avail|availability|cause)$", re.IGNORECASE
)
_MEAN_TIME = re.compile(r"mt[tb][fr]$", re.IGNORECASE)
_NO_TIME = re.compile(r"^[^$]*(rate|rep|count|resMult)$", re.IGNORECASE)
_EXP_CALL = re.compile(r"\bexp\s*\(", re.IGNORECASE)
_MAX_REFERENCES = 50


@dataclass(frozen=True, eq=False)
class Tag:
    """One value on a UML element. `origin` is its stereotype, or 'comment'."""

    name: str
    value: Value
    location: Location
    origin: str
    unit: str = ""
    #: MARTE's `source`: est, meas, calc or req.
    source: str = ""
    #: MARTE's `statQ`: mean, min, max and others.
    statistic: str = ""
    #: Which of several `failure` entries it is in.
    mode: object = None
    referent: EObject | None = None


class TagValues:
    """Knows the variables that the model declares, and where each holds."""

    def __init__(self, reader: UmlReader, log: Log) -> None:
        self._reader = reader
        self._log = log
        self.declared: dict[str, list[tuple[EObject, Parameter]]] = {}
        self._defaults: dict[EObject, Parameter | None] = {}
        self._tuple_defaults: dict[str, Parameter] = {}
        self._depth = 0

    def declare(self, context: EObject, text: str, location: Location) -> None:
        """Take note of a declaration such as `in$cameras=100`, or of several."""
        if self._reader.find(text, location) is not None:
            return  # other profiles have a tag of this name that refers to an element
        for declaration in _declarations(text):
            if match := _DECLARATION.fullmatch(declaration):
                self._declare(context, match["name"], (match["default"] or "").strip(), location)
                continue
            message = (
                f"the context '{_short(declaration.strip())}' declares no variable that can be read"
            )
            code = "value-ignored" if re.search(r"=|\b[0-9]", declaration) else "context-unread"
            self._log.warn(code, message, location, "write it as 'in $name : NFP_Real = 0.9'")

    def _declare(self, context: EObject, name: str, text: str, location: Location) -> None:
        defaults = self.declared.setdefault(name, [])
        tag = self.read(f"${name}", text, None, context, location, "context") if text else None
        if tag is None:
            return
        if tag.statistic in ("variance", "percent", "other"):
            message = f"the default of ${name} is not used: it is a '{tag.statistic}', not a value"
            self._log.warn("value-ignored", message, location)
            return
        default = Parameter(name, "variable", tag.value, location, tag.unit)
        for position, (earlier_context, earlier) in enumerate(defaults):
            if earlier_context is context:
                defaults[position] = context, self._agreed(Variable(name, earlier), default)
                return
        defaults.append((context, default))

    def read(
        self,
        name: str,
        text: str,
        referent: EObject | None,
        base: EObject,
        location: Location,
        origin: str,
    ) -> Tag | None:
        """The tag, or None if it holds no value. An unreadable one has an `Invalid` value."""
        tag = Tag(name, ZERO, location, origin, referent=referent)
        try:
            if referent is not None:
                return replace(tag, value=self._referred(referent, base, tag))
            return self._from_text(tag, text, base)
        except VslError as problem:
            owner = self._reader.name(base)
            message = f"cannot read {name} = '{_short(text)}' on '{owner}': {problem}"
            cause = Diagnostic("error", "value-unreadable", message, location, problem.hint)
            if re.fullmatch(r"_[\w-]+|\S*#\S+", text) and referent is None:
                message = f"{name} on '{owner}' refers to '{_short(text)}', which cannot be found"
                hint = (
                    "set the tag again, or put that file back"
                    if "#" in text
                    else "set the tag again"
                )
                cause = Diagnostic("error", "dangling-reference", message, location, hint)
            return replace(tag, value=Invalid(cause))

    def _from_text(self, tag: Tag, text: str, base: EObject) -> Tag | None:
        timed = not (_is_probability(tag) or _NO_TIME.search(tag.name))
        fields = parse_tuple(text, timed) or {"value": "" if text == "null" else text}
        source = literal(fields.get("source", "")).lower()
        statistic = literal(fields.get("statq", "")).lower()
        if "calc" in (source, statistic):
            return None
        if source and source not in LITERALS["source"]:
            raise VslError(f"'{source}' is not a source", "use est, meas, calc or req")
        tag = replace(tag, source=source, statistic=statistic, unit=fields.get("unit", ""))
        found = self._from_fields(fields, base, tag)
        if found is None:
            return None
        self._report_unused(fields, base, tag)
        if statistic == "distrib" and (not isinstance(found[0], Decimal) or _EXP_CALL.search(text)):
            statistic = ""  # it only says what the value itself shows
        return replace(tag, value=found[0], unit=found[1], statistic=statistic)

    def _from_fields(
        self, fields: dict[str, str], base: EObject, tag: Tag
    ) -> tuple[Value, str] | None:
        """The value and unit in a tuple, if it holds any."""
        if written := fields.get("expr") or fields.get("value"):
            value, unit = self._parse(written, base, tag)
            if fields.get("expr") and fields.get("value") and isinstance(value, Variable):
                given, its_unit = self._parse(fields["value"], base, tag)
                default = Parameter(
                    value.name, "variable", given, tag.location, "" if tag.unit else its_unit
                )
                value = Variable(value.name, self._agreed(value, default))
        elif fields.get("best") and fields.get("worst"):
            (best, unit), (worst, other_unit) = (
                self._parse(fields[end], base, tag) for end in ("best", "worst")
            )
            if unit != other_unit:
                raise VslError("its ends have different units", "use one unit for both")
            value = interval(*sorted(map(constant, (best, worst))))
        elif {"value", "expr"}.isdisjoint(fields) or fields.get("best") or fields.get("worst"):
            raise VslError("it has neither 'value' nor 'expr'", "write it as (value=0.99)")
        else:
            return None
        if unit and tag.unit and unit_key(tag.unit) != unit_key(unit):
            raise VslError("it has two different units", "keep one")
        return value, unit or tag.unit

    def _report_unused(self, fields: dict[str, str], base: EObject, tag: Tag) -> None:
        """Report the fields that a tuple gives beside its value, and that no rule reads."""
        where = f"{tag.name} on '{self._reader.name(base)}'"
        value = fields.get("value") or fields.get("expr")
        for name, content in fields.items():
            if content and name not in NFP_FIELDS:
                message = (
                    f"{where} has a field '{name}', which MARTE does not define, and is not used"
                )
                self._log.warn(
                    "value-ignored", message, tag.location, suggestion(name, sorted(NFP_FIELDS))
                )
            elif (
                value
                and name in ("best", "worst", "precision")
                and content not in ("", "0", "0.0", value)
            ):
                message = f"{where} is taken to be its value; its {name}, {content}, is not used"
                self._log.warn(
                    "field-unused",
                    message,
                    tag.location,
                    "for a range, give the value as an interval",
                )

    def _agreed(self, variable: Variable, default: Parameter) -> Parameter:
        """The default that a tuple gives its variable, which must not differ from another."""
        first = variable.default or self._tuple_defaults.setdefault(variable.name, default)
        if (show(first.value), first.unit) == (show(default.value), default.unit):
            return first
        message = f"{variable} is {show(default.value)} here, but {show(first.value)} on {first.source.in_file}"
        hint = f"make them agree, or settle it with --set {variable.name}=VALUE"
        return replace(
            default,
            value=Invalid(Diagnostic("error", "value-conflict", message, default.source, hint)),
        )

    def _parse(self, text: str, base: EObject, tag: Tag) -> tuple[Value, str]:
        if re.match(r"[({]\s*\w+\s*=", text):
            raise VslError("it has tuples inside it", "give the tag one value for each tuple")
        is_probability = _is_probability(tag)
        small = is_probability or tag.unit == "%"
        value, unit = parse_value(text, lambda name: self._variable(name, base), small)
        if tag.origin == "comment":
            return value, unit
        mean: Value | None
        if isinstance(value, Distribution) and _EXP_CALL.match(text.strip()):
            mean = value.arguments[0]
        else:
            mean = exponential_mean(value, is_probability, tag.statistic == "distrib")
        if mean is None:
            return value, unit
        return self._exponential(mean, base, tag), unit

    def _exponential(self, mean: Value, base: EObject, tag: Tag) -> Value:
        """The value of MARTE's `exp(mean)`. A time to failure or repair is exponential already."""
        is_mean_time = _MEAN_TIME.search(tag.name)
        meaning = (
            "an exponentially distributed time" if is_mean_time else "an exponential distribution"
        )
        value = mean if is_mean_time else distribution("exponential", [constant(mean)])
        if tag.statistic != "distrib":
            message = (
                f"{tag.name} on '{self._reader.name(base)}' is read as {meaning} "
                f"with mean {show(mean)}, as in MARTE, and not as e to that power"
            )
            self._log.warn(
                "exp-as-distribution", message, tag.location, "to confirm it, add statQ=distrib"
            )
        return value

    def _variable(self, written: str, base: EObject) -> Variable | None:
        """A variable, with the default of the nearest parameter or analysis context that declares it."""
        name = written.removeprefix("$")
        contexts = self.declared.get(name, [])
        for scope in (base, *self._reader.owners(base)):
            for parameter in scope.ownedParameter if isinstance(scope, UML.Behavior) else ():
                if parameter.name == name:
                    return self._parameter(parameter)
            for context, default in contexts:
                if context is scope:
                    return Variable(name, default)
        if written == name and name not in self.declared:
            return None
        self.declared.setdefault(name, [])
        agreed = len({str(default.value) for _, default in contexts}) == 1
        return Variable(name, contexts[0][1] if agreed else None)

    def _parameter(self, element: EObject) -> Variable:
        name = self._reader.name(element)
        self.declared.setdefault(name, [])
        if element not in self._defaults:
            self._defaults[element] = None
            if element.defaultValue is not None:
                place = self._reader.location(element.defaultValue)
                # A parameter's default is plain UML, in which `exp` is the function.
                value = self._referred(
                    element.defaultValue, element, Tag(f"${name}", ZERO, place, "comment")
                )
                self._defaults[element] = Parameter(name, "variable", value, place)
        return Variable(name, self._defaults[element])

    def _referred(self, element: EObject, base: EObject, tag: Tag) -> Value:
        self._depth += 1
        try:
            if self._depth > _MAX_REFERENCES:
                raise VslError("its values refer to each other in a circle, or too deeply")
            return self._specification(element, base, tag)
        finally:
            self._depth -= 1

    def _specification(self, element: EObject, base: EObject, tag: Tag) -> Value:
        if isinstance(element, UML.TypedElement):
            return self._parameter(element)
        if isinstance(element, UML.Interval) and element.min and element.max:
            ends = (self._referred(end, base, tag) for end in (element.min, element.max))
            return interval(*map(constant, ends))
        text = text_of(element)
        if isinstance(element, UML.Expression) and element.operand:
            if text not in OPERATORS:
                raise VslError(
                    f"the operator '{text}' is not known", f"use one of {' '.join(OPERATORS)}"
                )
            result, *others = (
                _expression(self._referred(operand, base, tag)) for operand in element.operand
            )
            if text == "-" and not others:
                return Operation("-", (ZERO, result))
            for other in others:
                result = Operation(text, (result, other))
            return result
        if not text:
            raise VslError(
                f"it refers to {self._reader.stated_type(element)} '{self._reader.name(element)}', which has no value"
            )
        value, unit = self._parse(re.sub(r"RefToPara\(\s*(\w+)\s*\)", r"$\1", text), base, tag)
        if unit:
            raise VslError(f"'{unit}' is not expected in the value that it refers to")
        return value


def _declarations(text: str) -> list[str]:
    """Each declaration in a text, which may list several."""
    text = text.strip()
    if text[:1] + text[-1:] in ("{}", "[]"):
        text = text[1:-1]
    try:
        pieces = list(split(text, ",;\n"))
    except VslError:
        return [text]
    found: list[str] = []
    start = 0
    for piece in pieces:
        if found and not _NEXT_DECLARATION.match(piece):
            found[-1] += text[start - 1] + piece  # as after a decimal comma
        else:
            found.append(piece)
        start += len(piece) + 1
    return [declaration.rstrip(",; \n") for declaration in found if declaration.strip()]


def _is_probability(tag: Tag) -> bool:
    return not tag.name.startswith("$") and _PROBABILITY.search(tag.name) is not None


def _short(text: str) -> str:
    return text if len(text) < 80 else f"{text[:77]}..."


def _expression(value: Value) -> Expression:
    if isinstance(value, Interval | Estimate | Invalid):
        raise VslError("an interval or estimate cannot be part of a formula", "make it a variable")
    return value
