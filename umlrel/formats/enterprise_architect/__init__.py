"""Enterprise Architect's exports.

`xmi1` and `xmi2` read its two forms of XMI. The modules beside them know no file format.
"""
