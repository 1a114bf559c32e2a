"""Numbers as users give them: formulas, units, intervals, evidence and distributions."""
