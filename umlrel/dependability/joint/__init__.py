"""Parts that depend on each other over time, as one run meets them: each set has a joint law."""
