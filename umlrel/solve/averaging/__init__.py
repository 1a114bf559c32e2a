"""The mean of a circuit over its draws by array arithmetic, where decomposition costs too much.

Costs are counted in *cells*: one operation on one entry of an array, or about a nanosecond.
"""
