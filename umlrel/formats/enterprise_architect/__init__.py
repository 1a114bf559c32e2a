"""Enterprise Architect's files.

`xmi1` and `xmi2` read its two forms of XMI, and `qea` its own projects. The modules beside them
know no file format.
"""
