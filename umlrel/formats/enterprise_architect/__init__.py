"""The steps that turn an XMI 2 export of Enterprise Architect into UML."""
