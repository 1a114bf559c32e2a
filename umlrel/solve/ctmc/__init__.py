"""Continuous-time Markov chains, solved so that a small probability keeps its digits."""
