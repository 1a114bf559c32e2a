"""Reads the value of one tag: VSL text, or a reference to a UML value."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from umlrel.model.diagnostics import Diagnostic, Location
from umlrel.model.estimates import parse_value
from umlrel.model.expressions import (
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
from umlrel.model.vsl import VslError, constant, interval, parse_tuple
from umlrel.uml.reader import UML, UmlReader, text_of
from umlrel.xmi.metamodel import EObject

_DECLARATION = re.compile(r"\s*(?:in|out|inout)?\s*\$\s*(\w+)\s*(?::\s*\w+\s*)?(?:=(.*))?", re.DOTALL)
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

    def __init__(self, reader: UmlReader) -> None:
        self._reader = reader
        self.declared: dict[str, list[tuple[EObject, Parameter]]] = {}
        self._defaults: dict[EObject, Parameter | None] = {}
        self._tuple_defaults: dict[str, Parameter] = {}
        self._depth = 0

    def declare(self, context: EObject, text: str, location: Location) -> None:
        """Take note of a declaration such as `in$cameras=100`."""
        if match := _DECLARATION.fullmatch(text):
            defaults = self.declared.setdefault(match[1], [])
            if match[2] and match[2].strip():
                tag = self.read(match[1], match[2], None, context, location, "context")
                if tag:
                    defaults.append((context, Parameter(match[1], "variable", tag.value, location, tag.unit)))

    def read(
        self, name: str, text: str, referent: EObject | None, base: EObject, location: Location, origin: str
    ) -> Tag | None:
        """The tag, or None if it holds no value. An unreadable one has an `Invalid` value."""
        tag = Tag(name, ZERO, location, origin, referent=referent)
        try:
            if referent is not None:
                return replace(tag, value=self._referred(referent, base))
            fields = parse_tuple(text) or {"value": text}
            source, statistic = (fields.get(key, "").rpartition("::")[2].lower() for key in ("source", "statq"))
            if "calc" in (source, statistic):
                return None
            if source not in ("", "est", "meas", "req"):
                raise VslError(f"'{source}' is not a source", "use est, meas, calc or req")
            found = self._from_fields(fields, base, location)
            return found and replace(tag, value=found[0], unit=found[1], source=source, statistic=statistic)
        except VslError as problem:
            shown = text if len(text) < 80 else f"{text[:77]}..."
            message = f"cannot read {name} = '{shown}' on '{self._reader.name(base)}': {problem}"
            if re.fullmatch(r"_[\w-]+|\S*#\S+", text) and referent is None:
                message = f"{name} on '{self._reader.name(base)}' refers to '{shown}', which cannot be found"
                return replace(
                    tag,
                    value=Invalid(Diagnostic("error", "dangling-reference", message, location, "set the tag again")),
                )
            return replace(tag, value=Invalid(Diagnostic("error", "value-unreadable", message, location, problem.hint)))

    def _from_fields(self, fields: dict[str, str], base: EObject, location: Location) -> tuple[Value, str] | None:
        """The value and unit in a tuple, if it holds any."""
        if written := fields.get("expr") or fields.get("value"):
            value, unit = self._parse(written, base)
            if fields.get("expr") and fields.get("value") and isinstance(value, Variable):
                given, its_unit = self._parse(fields["value"], base)
                default = Parameter(value.name, "variable", given, location, "" if fields.get("unit") else its_unit)
                value = Variable(value.name, self._agreed(value, default))
        elif fields.get("best") and fields.get("worst"):
            (best, unit), (worst, other_unit) = (self._parse(fields[end], base) for end in ("best", "worst"))
            if unit != other_unit:
                raise VslError("its ends have different units", "use one unit for both")
            value = interval(*sorted(map(constant, (best, worst))))
        elif {"value", "expr"}.isdisjoint(fields):
            raise VslError("it has neither 'value' nor 'expr'", "write it as (value=0.99)")
        else:
            return None
        if unit and fields.get("unit", unit) not in ("", unit):
            raise VslError("it has two different units", "keep one")
        return value, unit or fields.get("unit", "")

    def _agreed(self, variable: Variable, default: Parameter) -> Parameter:
        """The default that a tuple gives its variable, which must not differ from another."""
        first = variable.default or self._tuple_defaults.setdefault(variable.name, default)
        if (show(first.value), first.unit) == (show(default.value), default.unit):
            return first
        message = f"{variable} is {show(default.value)} here, but {show(first.value)} on line {first.source.line}"
        hint = f"make them agree, or settle it with --set {variable.name}=VALUE"
        return replace(default, value=Invalid(Diagnostic("error", "value-conflict", message, default.source, hint)))

    def _parse(self, text: str, base: EObject) -> tuple[Value, str]:
        return parse_value(text, lambda name: self._variable(name, base))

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
                value = self._referred(element.defaultValue, element)
                self._defaults[element] = Parameter(
                    name, "variable", value, self._reader.location(element.defaultValue)
                )
        return Variable(name, self._defaults[element])

    def _referred(self, element: EObject, base: EObject) -> Value:
        self._depth += 1
        try:
            if self._depth > _MAX_REFERENCES:
                raise VslError("its values refer to each other in a circle, or too deeply")
            return self._specification(element, base)
        finally:
            self._depth -= 1

    def _specification(self, element: EObject, base: EObject) -> Value:
        if isinstance(element, UML.TypedElement):
            return self._parameter(element)
        if isinstance(element, UML.Interval) and element.min and element.max:
            return interval(constant(self._referred(element.min, base)), constant(self._referred(element.max, base)))
        text = text_of(element)
        if isinstance(element, UML.Expression) and element.operand:
            if text not in OPERATORS:
                raise VslError(f"the operator '{text}' is not known", f"use one of {' '.join(OPERATORS)}")
            result, *others = (_expression(self._referred(operand, base)) for operand in element.operand)
            if text == "-" and not others:
                return Operation("-", (ZERO, result))
            for other in others:
                result = Operation(text, (result, other))
            return result
        if not text:
            raise VslError(
                f"it refers to {self._reader.stated_type(element)} '{self._reader.name(element)}', which has no value"
            )
        value, unit = self._parse(re.sub(r"RefToPara\(\s*(\w+)\s*\)", r"$\1", text), base)
        if unit:
            raise VslError(f"'{unit}' is not expected in the value that it refers to")
        return value


def _expression(value: Value) -> Expression:
    if isinstance(value, Interval | Estimate | Invalid):
        raise VslError("an interval or estimate cannot be part of a formula", "make it a variable")
    return value
