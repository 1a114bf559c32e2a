"""Turns a bound scenario into a circuit, which every analysis then runs."""
