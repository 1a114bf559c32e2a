"""StarUML. `xmi` reads what its XMI extension exports."""

from umlrel.formats.staruml.xmi import StarUml

DIALECT = StarUml()
