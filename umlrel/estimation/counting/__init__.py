"""Turns any number of spans, in any order, into a tally of executions."""
