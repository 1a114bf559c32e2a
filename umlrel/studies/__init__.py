"""Questions that take many analyses: comparing, optimising, sweeping, ranking and reporting."""
