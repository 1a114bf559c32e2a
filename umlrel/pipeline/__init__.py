"""Batch checks: finding models, running them apart from each other, and judging their results."""
