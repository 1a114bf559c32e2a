"""From a tally of executions to a call tree, with the evidence for each of its values."""
