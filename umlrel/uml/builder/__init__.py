"""Builds a UML model element by element, for a front end whose format is not XMI.

What can hold other elements comes back as a builder, and anything else as a pyecore object.
Wherever an element is asked for, either will do. `docs/plugins.md` has an example.
"""

from umlrel.uml.builder.models import UmlBuilder

__all__ = ["UmlBuilder"]
