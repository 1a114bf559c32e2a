"""Plugins of each kind. They import nothing of umlrel but `umlrel.extend`."""
