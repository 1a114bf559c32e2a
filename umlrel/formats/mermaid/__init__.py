"""Mermaid's sequence diagrams, flowcharts and state diagrams, read into sketches."""

from umlrel.formats.mermaid.diagrams import parse

__all__ = ["parse"]
