"""From traces and test reports to a model's values.

Each package hands on to the next:

    inputs/    files to spans
    counting/  spans to a tally of executions, in bounded memory
    fitting/   the tally to a call tree, with its statistics
    writing/   the call tree to a text model
    drawn/     the call tree to values for a model that exists
"""
