"""The steps that turn a Visual Paradigm export into UML."""
