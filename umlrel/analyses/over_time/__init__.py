"""Figures over time, with the intervals, evidence and distributions of their parameters."""
