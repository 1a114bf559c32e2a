"""From traces and test reports to a model's values.

inputs/ -> spool -> shapes -> executions -> census -> call tree -> a text model or parameter file
"""
