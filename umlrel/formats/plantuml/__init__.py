"""PlantUML: its sequence, activity and state diagrams, in the syntax of 2020 and that of today."""

from umlrel.formats.plantuml.parser import parse

__all__ = ["parse"]
